import { InputError } from '../input-error.js';
import { folded, wayOut } from '../suggest.js';

export interface Named {
  readonly code: number;
  readonly name: string;
}

/** A name, or a code as a number or in digits. */
export type Reference = string | number;

/**
 * Finds an entity's position in its list. Digits are a code before they are a name, and a name spelt exactly comes
 * before one that differs in letter case or accents.
 */
export function indexByReference(kind: string, entities: readonly Named[]): (reference: Reference) => number {
  const byCode = positionsBy(entities, ({ code }) => String(code));
  const byName = positionsBy(entities, ({ name }) => name);
  const byFoldedName = positionsBy(entities, ({ name }) => folded(name));
  return (reference) => {
    const text = String(reference);
    const found = byCode.get(text) ?? byName.get(text) ?? byFoldedName.get(folded(text));
    if (found?.length === 1) return found[0];
    if (found) {
      const codes = found.map((index) => entities[index].code).join(' or ');
      throw new InputError(`More than one ${kind} is named "${text}". Use its code: ${codes}.`);
    }
    if (/^\d+$/.test(text)) throw new InputError(`No ${kind} has the code ${text}. Use a listed code or name.`);
    throw new InputError(`No ${kind} is named "${text}". ${wayOut(text, [...byName.keys()])}`);
  };
}

function positionsBy(entities: readonly Named[], keyOf: (entity: Named) => string): Map<string, number[]> {
  const positions = new Map<string, number[]>();
  entities.forEach((entity, index) => {
    const key = keyOf(entity);
    if (!positions.get(key)?.push(index)) positions.set(key, [index]);
  });
  return positions;
}
