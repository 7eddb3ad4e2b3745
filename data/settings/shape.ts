import type { z } from 'zod';
import { checkShape } from '../case/shape.js';

/** Settings as a program gave them, checked. One that is undefined counts as not given. */
export function checkedSettings<T>(schema: z.ZodType<T>, settings: object): T {
  return checkShape(schema, Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined)));
}
