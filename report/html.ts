/** Markup that is safe by construction: whatever is not already `Html` is escaped, so users' names stay text. */
export interface Html {
  readonly markup: string;
}

export type Content = Html | string | number | false | null | undefined | readonly Content[];

const escaped = (text: string) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

function markupOf(content: Content): string {
  if (typeof content === 'string') return escaped(content);
  if (typeof content === 'number') return String(content);
  if (!content) return '';
  return 'markup' in content ? content.markup : content.map(markupOf).join('');
}

/** Attribute values must be quoted. Indentation is dropped. */
export function html(literals: TemplateStringsArray, ...values: Content[]): Html {
  return { markup: literals.map((literal, i) => literal.replace(/\s+/g, ' ') + markupOf(values[i])).join('') };
}
