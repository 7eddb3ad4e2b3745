/** All that runs in the browser. Its source is copied into the page, so it may refer to nothing outside itself. */
export function pageScript(): void {
  const all = <T extends HTMLElement>(selector: string) => Array.from(document.querySelectorAll<T>(selector));
  const [month] = all('#month') as (HTMLElement | undefined)[];
  const [lane] = all<HTMLSelectElement>('#lane') as (HTMLSelectElement | undefined)[];
  const calendars = all('.calendar');
  const buttons = all<HTMLButtonElement>('.calendar button:enabled');
  let chosen = buttons.find(({ value }) => value === month?.dataset.shown);

  const mark = () => {
    for (const button of buttons) button.setAttribute('aria-pressed', String(button === chosen));
    for (const calendar of calendars) calendar.hidden = calendar !== chosen?.parentElement;
    if (lane) lane.selectedIndex = calendars.findIndex(({ hidden }) => !hidden);
  };
  const open = async (button?: HTMLButtonElement) => {
    if (!button || !month) return;
    chosen = button;
    mark();
    const [packed] = all<HTMLTemplateElement>(`template[data-audit="${button.value}"]`);
    const bytes = Uint8Array.from(atob(packed.content.textContent), (character) => character.charCodeAt(0));
    const markup = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).text();
    if (chosen !== button) return;
    const unfolded = all<HTMLDetailsElement>('#month details').map((details) => details.open);
    month.innerHTML = markup;
    all<HTMLDetailsElement>('#month details').forEach((details, i) => (details.open ||= unfolded[i]));
    month.dataset.shown = button.value;
    history.replaceState(null, '', `#${button.value}`);
  };
  const openLinked = () => {
    const linked = buttons.find(({ value }) => `#${value}` === location.hash);
    if (linked) void open(linked).then(() => all('#audit')[0].scrollIntoView());
  };

  for (const button of buttons) button.addEventListener('click', () => void open(button));
  lane?.addEventListener('change', () => {
    const own = buttons.filter(({ parentElement }) => parentElement === calendars[lane.selectedIndex]);
    void open(own.find(({ title }) => title === chosen?.title) ?? own[0]).then(mark);
  });
  addEventListener('hashchange', openLinked);
  addEventListener('beforeprint', () => {
    const folded = all<HTMLDetailsElement>('details:not([open])');
    for (const details of folded) details.open = true;
    addEventListener('afterprint', () => folded.forEach((details) => (details.open = false)), { once: true });
  });
  mark();
  openLinked();
}
