export const right = (value, width: number) => String(value).padStart(width);

/** Twelve cells of one width: the same value, or one for each month counted from 0. */
export const twelve = (width: number, value) =>
  Array.from({ length: 12 }, (_, season) => right(typeof value === 'function' ? value(season) : value, width)).join('');

/** Comment lines above a table. */
export const header = (title: string, count: number) => [` ${title}`, ...Array(count - 1).fill(' XXXX XXXX')];
