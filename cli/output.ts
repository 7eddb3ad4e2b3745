export interface OutputFlags {
  readonly json?: boolean;
}

/** Names come from users' files, and a control character in one must not steer the terminal. */
export const printable = (text: string): string => text.replace(/(?!\n)\p{Cc}/gu, '\uFFFD');

export async function print<T>({ json }: OutputFlags, result: T, asText: (result: T) => string | Promise<string>) {
  const text = json ? JSON.stringify(result, null, 2) : printable(await asText(result));
  await new Promise((written) => process.stdout.write(`${text}\n`, written));
}
