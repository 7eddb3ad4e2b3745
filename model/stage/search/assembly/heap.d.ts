/** AssemblyScript's own declarations lack this. */
declare namespace heap {
  function reset(): void;
}
