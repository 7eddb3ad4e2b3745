import type { Format } from './folder.js';
import { checkedParts, type Cell, type Row, type Table } from './table.js';

type CsvForm = Exclude<Format, 'parquet' | 'xlsx'>;

interface Dialect {
  start: string;
  separator: string;
  lineEnd: string;
  number(value: number): string;
  /** The day is YYYY-MM-DD, and the time HH:MM:SS.mmm in UTC. */
  date(day: string, time: string): string;
  boolean(value: boolean): string;
}

const MIDNIGHT = '00:00:00.000';

const DIALECTS: Record<CsvForm, Dialect> = {
  csv: {
    start: '',
    separator: ',',
    lineEnd: '\n',
    number: String,
    date: (day, time) => (time === MIDNIGHT ? day : `${day}T${time}Z`),
    boolean: String,
  },
  excel: {
    start: '\uFEFF',
    separator: ';',
    lineEnd: '\r\n',
    number: (value) => (Number.isFinite(value) ? withoutExponent(value).replace('.', ',') : textField(String(value))),
    date: (day, time) => day.split('-').reverse().join('/') + (time === MIDNIGHT ? '' : ` ${time.slice(0, 8)}`),
    boolean: (value) => (value ? 'VERDADEIRO' : 'FALSO'),
  },
};

const CHUNK_LENGTH = 2 ** 16;

/** The file, in pieces. A null is left empty. */
export async function* csvChunks(table: Table, form: CsvForm): AsyncGenerator<string> {
  const dialect = DIALECTS[form];
  // Readers skip a blank line, which is what a lone null would be.
  const line = (cells: Row) =>
    (cells.map((cell) => field(cell, dialect)).join(dialect.separator) || '""') + dialect.lineEnd;
  let text = dialect.start + line(table.columns.map(({ name }) => name));
  for await (const part of checkedParts(table)) {
    for (const row of part) {
      text += line(row);
      if (text.length < CHUNK_LENGTH) continue;
      yield text;
      text = '';
    }
  }
  yield text;
}

function field(cell: Cell, dialect: Dialect): string {
  if (cell === null) return '';
  if (typeof cell === 'number') return dialect.number(cell);
  if (typeof cell === 'string') return textField(cell);
  if (typeof cell === 'boolean') return dialect.boolean(cell);
  const [day, time] = cell.toISOString().slice(0, -1).split('T');
  return dialect.date(day, time);
}

/** Quotes do not stop a spreadsheet from running a formula; a leading apostrophe does. */
function textField(text: string): string {
  const inert = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) ? `'${text}` : text;
  return inert === '' || /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** The shortest digits that identify the number, with the point moved to its place. */
function withoutExponent(value: number): string {
  const text = String(value);
  if (!text.includes('e')) return text;
  const [mantissa, power] = text.split('e');
  const [sign, digits, exponent] = [value < 0 ? '-' : '', mantissa.replace(/[-.]/g, ''), Number(power)];
  return sign + (exponent < 0 ? `0.${'0'.repeat(-exponent - 1)}${digits}` : digits.padEnd(exponent + 1, '0'));
}
