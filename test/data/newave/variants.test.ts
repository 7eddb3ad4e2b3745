/** What decks of other releases and other publishers do differently. */
import { describe, expect, test } from 'vitest';
import { at } from '../../../model/system/calendar.js';
import { warningsAbout } from '../../../model/system/plausibility.js';
import { UNLIMITED } from '../../../model/system/system.js';
import { read, refusalOf, replaced, SMALL, textOf, withFile, without, withSettings } from './edits.js';
import { sum, withCode } from './official.js';
import { twelve } from './small-deck/rows.js';

const clean = read(SMALL);
const refusal = (files) => refusalOf(() => read(files));
const hydro = (files, code) => withCode(read(files).system.hydros, code);
const withLines = (name: string, change, files = SMALL) =>
  withFile(name, change(textOf(name, files).trimEnd().split('\n')).join('\n'), files);
const setting = (label: string, value: number) => label.padEnd(21) + String(value).padStart(4);
const AVAILABLE = 0.98 * 0.95;

describe('a fictitious plant', () => {
  const renamed = replaced('confhd.dat', /FICT\./g, 'COPY ');

  test('is known by its station and its lack of productivity, whatever its name', () => {
    expect(read(renamed)).toEqual(clean);
  });

  test('is not a lake without turbines that feeds a plant on the same station', () => {
    const idle = replaced('modif.dat', ' USINA      4', ' USINA 5\n PRODESP 0\n USINA      4');
    const files = replaced('confhd.dat', '5     6    2  80.00   EX      0', '6     6    2  80.00   EX      1', idle);
    expect(hydro(files, 5)).toMatchObject({ downstream: 6, productivity: [0] });
  });
});

describe("a growing plant's units", () => {
  const unitsOf = (files) => [6, 7].map((t) => at(hydro(files, 3).maxGenerationMw, t) / (80 * AVAILABLE));
  const withSecondSet = (files) => {
    const bytes = Buffer.from(files.get('hidr.dat'));
    const record = bytes.subarray(2 * 792);
    [152, 160, 520].forEach((offset, i) => record.writeInt32LE([2, 5, 115][i], offset));
    record.writeFloatLE(80, 180);
    return withFile('hidr.dat', bytes, files);
  };
  const uncounted = replaced('modif.dat', ' NUMMAQ     2 1\n', '');
  const near = (...values) => values.map((value) => expect.closeTo(value, 9));

  test('come from exph.dat alone in a set that modif.dat does not count', () => {
    expect(unitsOf(uncounted)).toEqual(near(0, 1));
    expect(unitsOf(withSecondSet(SMALL))).toEqual(near(2, 3));
  });

  test('stay as in hidr.dat in a set that neither file speaks of, if modif.dat counts no set', () => {
    expect(unitsOf(withSecondSet(uncounted))).toEqual(near(5, 6));
  });

  test('take their power and outage rates from modif.dat', () => {
    const changed = replaced('modif.dat', ' NUMMAQ', ' POTEFE 50.0 1\n TEIF 10\n IP 20\n NUMMAQ');
    expect(at(hydro(changed, 3).maxGenerationMw, 0)).toBeCloseTo(2 * 50 * 0.9 * 0.8, 9);
  });
});

describe('a station that vazpast.dat lacks', () => {
  const lacking = (station: number) => replaced('vazpast.dat', new RegExp(`^    ${station} .*\n`, 'm'), '');

  test('starts from its monthly means if its plant is still to be built', () => {
    const { inflows, ignored } = read(lacking(6));
    const februaries = inflows.history.flowsM3s.filter((_, t) => t % 12 === 1).map((flows) => flows[5]);
    expect(inflows.past[0]).toEqual([...clean.inflows.past[0].slice(0, 5), expect.closeTo(sum(februaries) / 40, 9)]);
    expect(ignored).toContainEqual(expect.stringMatching(/^vazpast.dat: .*monthly means \(6\)/));
  });

  test('is refused if its plant exists', () => {
    expect(refusal(lacking(5))).toMatch('station 5 of plant 5 (LAGOA) is not in vazpast.dat');
  });
});

describe('dger.dat', () => {
  const labelled = withLines('dger.dat', (lines) =>
    lines.with(40, setting('OUTROS USOS DA ÁGUA', 1)).with(86, setting('REST. TURBINAMENTO', 1)),
  );

  test.each([
    ['just before a switch', 86],
    ['before a switch that the others are counted from', 40],
  ])('may have another line %s', (_, index) => {
    const longer = withLines(
      'dger.dat',
      (lines) => lines.toSpliced(index, 0, setting('COMP. COR. CRUZ.', 0)),
      labelled,
    );
    expect(read(longer)).toEqual(clean);
  });

  test("does not lend a switch's usual line to another setting that stands there", () => {
    const other = withLines('dger.dat', (lines) => lines.with(86, setting('REPRESENTACAO INCERT', 1)));
    expect(hydro(other, 4).turbinedCeilingM3s).toBeUndefined();
  });

  test("may have a title that starts like a switch's label", () => {
    expect(hydro(replaced('dger.dat', /^.*/, 'Itaipu sem reserva   2030'), 1)).toEqual(
      withCode(clean.system.hydros, 1),
    );
  });

  test.each([
    [35, 'RESTRICA0 DE ITAIPU', 'itaipu.dat'],
    [36, 'BID', 'bid.dat'],
    [86, 'INCERTEZA GER.SOLAR', 'solar'],
    [93, 'ESTACOES BOMBEAMENTO', 'pumping'],
    [93, 'GERACAO DISTRIBUIDA', '"GERACAO DISTRIBUIDA", which may move generation or load'],
  ])('is refused if line %i switches on %s, which moves generation or load', (line, label, cause) => {
    const withValue = (value) => withLines('dger.dat', (lines) => lines.with(line - 1, setting(label, value)));
    expect(refusal(withValue(1))).toMatch(new RegExp(`^dger.dat line ${line}, columns 22-25: .*${cause}.*write 0`));
    expect(read(withValue(0))).toEqual(clean);
  });

  test('is refused if it switches on a diversion canal that modif.dat has', () => {
    const canal = withFile('modif.dat', `${textOf('modif.dat')} CDESVIO 5 100\n`);
    expect(refusal(withSettings({ 93: 1 }, canal))).toMatch(/^modif.dat line 17: dger.dat switches this diversion/);
    expect(read(canal).system).toEqual(clean.system);
  });
});

test('arquivos.dat may have another line, if a label after it tells so', () => {
  const longer = withLines('arquivos.dat', (lines) =>
    lines
      .with(17, "ARQUIVO DE MANUT.PROG. UTE'S: manutt.dat")
      .toSpliced(12, 0, 'ARQUIVO NOVO                : novo.dat'),
  );
  expect(read(longer)).toEqual(clean);
});

test("loss.dat's interchanges are found whatever their title", () => {
  expect(read(replaced('loss.dat', 'INTERLIGACAO', 'ENTRE SUBSISTEMAS'))).toEqual(clean);
});

test('the records of restricao-eletrica.csv may have their long names', () => {
  const long = textOf('restricao-eletrica.csv')
    .replace('RE ;', 'RESTRICAO-ELETRICA-FORMULA ;')
    .replace('RE-HORIZ-PER', 'RESTRICAO-ELETRICA-HORIZONTE-PERIODO')
    .replace('RE-LIM-FORM-PER-PAT', 'RESTRICAO-ELETRICA-LIMITES-FORMULA-PERIODO-PATAMAR');
  expect(read(withFile('restricao-eletrica.csv', long))).toEqual(clean);
});

test('a row of agrint.dat with a start and blank limits ends the limit, with a note', () => {
  const { system, ignored } = read(replaced('agrint.dat', /110\.\n/, '110.\n   1   7 2030\n'));
  const { maxMw } = system.powerLimits[0];
  expect([at(maxMw, 3), at(maxMw, 4)]).toEqual([[90, 100, 110], Array(3).fill(UNLIMITED)]);
  expect(ignored).toContainEqual(expect.stringMatching(/^agrint.dat: blank limits are taken as no limit.*\(1\)/));
});

describe('hidr.dat', () => {
  const original = Buffer.from(SMALL.get('hidr.dat'));
  const withDoubles = (records: number) =>
    Buffer.concat(
      Array.from({ length: records }, (_, index) => {
        const record = Buffer.concat([original.subarray(792 * index, 792 * (index + 1))], 792);
        const doubles = Buffer.alloc(80);
        for (let i = 0; i < 10; i++) doubles.writeDoubleLE(record.readFloatLE(64 + 4 * i), 8 * i);
        return Buffer.concat([record.subarray(0, 64), doubles, record.subarray(104)]);
      }),
    );

  test.each([
    ['zero bytes after its last record', Buffer.concat([original, Buffer.alloc(7)])],
    ['records of 832 bytes', withDoubles(320)],
    ['both', Buffer.concat([withDoubles(320), Buffer.alloc(4)])],
    ['records of 832 bytes, in a size that 792 divides too', withDoubles(396)],
  ])('may have %s', (_, bytes) => {
    expect(read(withFile('hidr.dat', bytes))).toEqual(clean);
  });

  test('with anything else after its last record is refused', () => {
    expect(refusal(withFile('hidr.dat', Buffer.concat([original, Buffer.of(0, 1)])))).toMatch('hidr.dat record 321');
  });
});

describe('a minimum interchange', () => {
  const table = (mw: number) => [2030, 2031].map((year) => `${year}  ${twelve(8, mw)}\n`).join('');
  const withMinimum = (there: number, back: number) =>
    replaced('sistema.dat', '   1  11\n', `   1   2               1\n${table(there)}\n${table(back)}   1  11\n`);

  test("is spread over the blocks as its link's limit is, and takes the price of INTMIN", () => {
    const files = withMinimum(20, 0);
    const [there, back] = read(files).system.links;
    expect(there).toEqual({ ...clean.system.links[0], minMw: [[17, 20, 22]] });
    expect(back).toEqual(clean.system.links[1]);
    const priced = withFile('penalid.dat', `${textOf('penalid.dat')} INTMIN         900.00\n`, files);
    expect(read(priced).system.links[0].minPenaltyPerMwh).toBe(900);
  });

  test.each([
    [0, 61, 'from 2 to 1, 61 MW, is above its limit of 60 MW'],
    [5, 5, 'from 1 to 2, 5 MW, meets a minimum the other way'],
  ])('of %i and %i MW is refused', (there, back, cause) => {
    expect(refusal(withMinimum(there, back))).toMatch(new RegExp(`^sistema.dat line 21, .*in 2030-03 .*${cause}`));
  });
});

test('a deck from before REEs is too old, and one that only lost a part is cut off', () => {
  const cut = (name: string, count: number, files) => withLines(name, (lines) => lines.slice(0, count), files);
  expect(refusal(cut('dger.dat', 57, cut('arquivos.dat', 33, without('ree.dat'))))).toMatch(/too old.*REEs/);
  expect(refusal(cut('arquivos.dat', 35, without('ree.dat')))).toMatch('too old');
  expect(refusal(cut('arquivos.dat', 33, SMALL))).toMatch('Restore what was cut off');
});

test('thermal plants that all come out at 0 MW get a warning', () => {
  const allNew = replaced('expt.dat', /^ +4 POTEF.*\n/m, '', replaced('conft.dat', /EX/g, 'NE'));
  expect(warningsAbout(read(allNew))).toContainEqual(expect.stringMatching('^All 4 thermal plants come out at 0 MW'));
});

test('a minimum turbined flow far beyond the turbines gets a warning', () => {
  const files = replaced('modif.dat', 'TURBMINT   3 2030   10.00', 'TURBMINT   3 2030  850.00');
  expect(warningsAbout(read(files))).toEqual([
    expect.stringMatching(/^The minimum turbined flow is over twice .* at FOZ/),
  ]);
});
