import { Floats, floats, Integers, integers } from './vectors';

/** The coefficients of the rows that the search holds, by row and by variable. */
export class Matrix {
  rows: i32 = 0;
  readonly rowStart: Integers;
  readonly rowVariable: Integers;
  readonly rowValue: Floats;
  /** By row: one over its largest coefficient. */
  readonly rowScale: Floats;
  /** By row: the variable that stands in it alone, with a coefficient of 1. */
  readonly logical: Integers;
  readonly columnStart: Integers;
  readonly columnRow: Integers;
  readonly columnValue: Floats;
  private size: i32 = 0;

  constructor(
    rows: i32,
    readonly variables: i32,
    entries: i32,
  ) {
    this.rowStart = integers(rows + 1);
    this.rowVariable = integers(entries);
    this.rowValue = floats(entries);
    this.rowScale = floats(rows);
    this.logical = integers(rows);
    this.columnStart = integers(variables + 2);
    this.columnRow = integers(entries);
    this.columnValue = floats(entries);
  }

  /** Keeps only the first rows. */
  truncate(rows: i32): void {
    this.rows = rows;
    this.size = this.rowStart[rows];
  }

  add(variable: i32, value: f64): void {
    this.rowVariable[this.size] = variable;
    this.rowValue[this.size++] = value;
  }

  closeRow(logical: i32): void {
    this.add(logical, 1);
    let largest: f64 = 0;
    for (let i = this.rowStart[this.rows]; i < this.size; i++) {
      if (abs(this.rowValue[i]) > largest) largest = abs(this.rowValue[i]);
    }
    this.rowScale[this.rows] = 1 / largest;
    this.logical[this.rows++] = logical;
    this.rowStart[this.rows] = this.size;
  }

  /** After the rows have changed. */
  indexColumns(): void {
    const start = this.columnStart;
    const variable = this.rowVariable;
    memory.fill(changetype<usize>(start), 0, 4 * start.length);
    for (let i = 0, end = this.size; i < end; i++) start[variable[i] + 2]++;
    for (let i = 2, end = start.length; i < end; i++) start[i] += start[i - 1];
    const columnRow = this.columnRow;
    const columnValue = this.columnValue;
    const rowValue = this.rowValue;
    for (let row = 0; row < this.rows; row++) {
      for (let i = this.rowStart[row], end = this.rowStart[row + 1]; i < end; i++) {
        const at = start[variable[i] + 1]++;
        columnRow[at] = row;
        columnValue[at] = rowValue[i];
      }
    }
  }

  /** byRow += factor · the variable's column */
  addColumn(byRow: Floats, variable: i32, factor: f64): void {
    const row = this.columnRow;
    const value = this.columnValue;
    for (let i = this.columnStart[variable], end = this.columnStart[variable + 1]; i < end; i++) {
      byRow[row[i]] += factor * value[i];
    }
  }

  /** byVariable += factor · the row */
  addRow(byVariable: Floats, row: i32, factor: f64): void {
    const variable = this.rowVariable;
    const value = this.rowValue;
    for (let i = this.rowStart[row], end = this.rowStart[row + 1]; i < end; i++) {
      byVariable[variable[i]] += factor * value[i];
    }
  }
}
