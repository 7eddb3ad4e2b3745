/** Lists of plants that come from tables. Each row becomes the entry that a case file would have for it. */
import { parseList, type Fields } from '../tables/list.js';
import { isBlank, isNumber } from '../tables/numbers.js';
import { numberAt, refuseCell, type TableFile } from '../tables/table.js';
import { Mistake, within, type Problem } from './mistake.js';
import { plantTable } from './schema.js';

const PLANT = { name: 'plant/nome,usina', code: '/código', submarket: '/submercado,subsistema' };

const FIELDS: Record<'hydros' | 'thermals', Fields<string>> = {
  hydros: {
    ...PLANT,
    ree: '',
    downstream: '/jusante',
    operatesFrom: '/entrada em operação',
    minVolumeHm3: 'min volume/volume mínimo',
    maxVolumeHm3: 'max volume/volume máximo',
    initialVolumeHm3: 'initial volume/volume inicial',
    productivity: '/produtibilidade,produtividade',
    maxTurbinedM3s: 'max turbined/engolimento,engolimento máximo',
    maxGenerationMw: 'max generation/potência,geração máxima',
    minOutflowM3s: 'min outflow/vazão mínima',
    withdrawalM3s: 'withdrawal/retirada',
    fillingM3s: '',
    storageFloorHm3: '',
    storageCeilingHm3: '',
    turbinedFloorM3s: '',
    turbinedCeilingM3s: '',
    minGenerationMw: 'min generation/geração mínima',
  },
  thermals: {
    ...PLANT,
    minMw: 'min/inflexibilidade,geração mínima',
    maxMw: 'max/potência,geração máxima',
    costPerMwh: 'cost/custo,cvu',
  },
};

const TEXT = ['name', 'code', 'submarket', 'ree', 'downstream', 'operatesFrom'];

/** An entry, with its place in the case file and, if it came from a table, the place of each of its keys there. */
interface Listed {
  readonly entry: unknown;
  readonly path: readonly PropertyKey[];
  readonly cellOf?: (key: PropertyKey | undefined) => string;
}

function rowsOf(file: TableFile, fields: Fields<string>): Omit<Listed, 'path'>[] {
  const { table, columnOf } = parseList(file, fields, { leading: 'name', text: TEXT });
  return table.rows.map((row) => {
    const name = row.cells[columnOf.name ?? 0] || refuseCell(table, row.line, columnOf.name ?? 0, 'Name the plant.');
    const valueOf = (key: string, column: number) => {
      const cell = row.cells[column];
      if (key === 'code') return isNumber(cell) ? Number(cell) : cell;
      if (key === 'operatesFrom')
        return cell.replace(/^(\d{4}-\d\d)-\d\d$/, '$1').replace(/^(?:\d\d\/)?(\d\d)\/(\d{4})$/, '$2-$1');
      if (TEXT.includes(key)) return cell;
      if (/\.(csv|tsv|txt|xls[xm](#.+)?)$/i.test(cell)) return { csv: cell, column: name };
      return /^unlimited$/i.test(cell) ? 'unlimited' : numberAt(table, row, column);
    };
    const given = Object.entries(columnOf).flatMap(([key, column = 0]) =>
      isBlank(row.cells[column]) && key !== 'name' ? [] : [[key, valueOf(key, column)] as const],
    );
    const cellOf = (key: PropertyKey | undefined) => {
      const column = columnOf[String(key)];
      const where = `${table.fileName} line ${row.line}`;
      return column === undefined ? `${where}${key ? `, ${String(key)}` : ''}` : `${where}, column ${column + 1}`;
    };
    return { entry: Object.fromEntries(given), cellOf };
  });
}

/** Hands `interpret` the document with each table's rows in its place, and traces its mistakes back to their cells. */
export function withPlantTables<T>(
  document: unknown,
  open: (fileName: string) => TableFile,
  interpret: (document: unknown) => T,
): T {
  if (typeof document !== 'object' || document === null) return interpret(document);
  const lists = new Map<PropertyKey, Listed[]>();
  for (const [key, fields] of Object.entries(FIELDS)) {
    const written = (document as Record<string, unknown>)[key];
    const entries: unknown[] = Array.isArray(written) ? written : [written];
    const files = entries.map((entry) => plantTable.safeParse(entry).data?.csv);
    if (!files.some(Boolean)) continue;
    const listed = entries.flatMap((entry, i): Listed[] => {
      const [path, file] = [Array.isArray(written) ? [key, i] : [key], files[i]];
      return file ? within(key, () => rowsOf(open(file), fields)).map((row) => ({ ...row, path })) : [{ entry, path }];
    });
    lists.set(key, listed);
  }
  const traced = ({ path: [list, index, ...rest], cause }: Problem): Problem | undefined => {
    const listed = typeof index === 'number' ? lists.get(list)?.at(index) : undefined;
    if (!listed?.cellOf) return listed && { path: [...listed.path, ...rest], cause };
    return { path: listed.path, cause: `${listed.cellOf(rest.at(0))}: ${cause}` };
  };
  try {
    const expanded = [...lists].map(([key, listed]) => [key, listed.map(({ entry }) => entry)] as const);
    return interpret(lists.size > 0 ? { ...document, ...Object.fromEntries(expanded) } : document);
  } catch (error) {
    throw error instanceof Mistake ? new Mistake(error.problems.map((problem) => traced(problem) ?? problem)) : error;
  }
}
