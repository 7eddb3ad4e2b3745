/** Lists of flat records as Arrow IPC files: a column for each field, and a List column for each typed array. */
import * as arrow from 'apache-arrow';

type Numbers = Float64Array | Float32Array | Int32Array | Uint8Array;
type Field = number | string | Numbers;

/** Every row of a file has the same fields. */
export type Flat<Row> = { readonly [Key in keyof Row]: Field };

/** Rows are gathered into record batches of about this size. A larger row is a batch by itself, and is not copied. */
const BATCH_BYTES = 2 ** 22;

export function encodeRows<Row extends Flat<Row>>(rows: readonly Row[]): Uint8Array {
  const batches: arrow.RecordBatch[] = [];
  let [start, bytes] = [0, 0];
  rows.forEach((row, i) => {
    for (const field of Object.values<Field>(row)) bytes += typeof field === 'object' ? field.byteLength : 8;
    if (bytes < BATCH_BYTES && i < rows.length - 1) return;
    const batch = rows.slice(start, i + 1);
    const names = Object.keys(rows[0]) as (keyof Row & string)[];
    const columns = names.map((name) => [name, columnOf(batch.map((each) => each[name]))] as const);
    batches.push(new arrow.RecordBatch(Object.fromEntries(columns)));
    [start, bytes] = [i + 1, 0];
  });
  return arrow.tableToIPC(new arrow.Table(batches), 'file');
}

function columnOf(fields: readonly Field[]): arrow.Data {
  const [first] = fields;
  if (typeof first === 'string') return arrow.vectorFromArray(fields, new arrow.Utf8()).data[0];
  if (typeof first === 'number') return arrow.makeVector(Float64Array.from(fields as number[])).data[0];
  const lists = fields as readonly Numbers[];
  const valueOffsets = new Int32Array(lists.length + 1);
  lists.forEach((list, i) => (valueOffsets[i + 1] = valueOffsets[i] + list.length));
  let values = first;
  if (lists.length > 1) {
    values = new (first.constructor as new (length: number) => Numbers)(valueOffsets[lists.length]);
    lists.forEach((list, i) => values.set(list, valueOffsets[i]));
  }
  const [child] = arrow.makeVector(values).data as readonly arrow.Data[];
  const type = new arrow.List(new arrow.Field('item', child.type));
  return arrow.makeData({ type, length: lists.length, nullCount: 0, valueOffsets, child });
}

/** The rows' arrays are views of `bytes`. */
export function decodeRows<Row extends Flat<Row>>(bytes: Uint8Array): Row[] {
  return arrow.tableFromIPC(bytes).batches.flatMap(({ schema, data, numRows }) => {
    const rows = Array.from({ length: numRows }, (): Record<string, Field> => ({}));
    schema.fields.forEach(({ name }, column) => {
      const fieldAt = readerOf(data.children[column]);
      rows.forEach((row, i) => (row[name] = fieldAt(i)));
    });
    return rows as Row[];
  });
}

/** A row that owns its arrays: a view would keep its whole file alive, and take it along to any thread. */
export function detached<Row extends Flat<Row>>(row: Row): Row {
  const own = (field: Field) => (typeof field === 'object' ? Uint8Array.prototype.slice.call(field) : field);
  return Object.fromEntries(Object.entries<Field>(row).map(([name, field]) => [name, own(field)])) as Row;
}

function readerOf(column: arrow.Data): (row: number) => Field {
  if (!arrow.DataType.isList(column.type)) {
    const vector = new arrow.Vector([column]);
    return (row) => vector.get(row) as Field;
  }
  const offsets = column.valueOffsets as Int32Array;
  const values = column.children[0].values as Numbers;
  return (row) => values.subarray(offsets[row], offsets[row + 1]);
}
