/** The volume that each reservoir usually holds in each month: volumes-referencia.csv, or else volref_saz.dat. */
import { seasonOf, type Month } from '../../model/system/calendar.js';
import { isReservoir, type HydroPlant } from '../../model/system/system.js';
import type { Deck } from './arquivos.js';
import { AMOUNT, byCode, CODE, covers, decimal, FLAG, integer, repeated, type Period } from './fields.js';
import { seasonal } from './horizon.js';
import { numberAt, periodAt, rowsOf, type CsvIndex } from './indices.js';
import { cursorOf } from './lines.js';

const INDEX_KEYWORD = /^HIDRELETRICA-CADASTRO-RESERVATORIO$/;
/** Its value is 1 when the volumes by period apply. */
const KIND = 'VOLUME-REFERENCIAL-TIPO-PADRAO';
const VOLUME = ['CADH-VOL-REF-PER', 'HIDRELETRICA-CADASTRO-RESERVATORIO-VOLUME-REFERENCIA-PERIODO'];

/** The first releases that read this file did not list it in arquivos.dat, and some editors cut its name short there. */
const USUAL_NAME = 'volref_saz.dat';
const SEASONAL = {
  code: integer([1, 3], 'plant code'),
  usefulHm3: repeated(12, [20, 27], 10, (at) => decimal(at, 'reference volume')),
};

/** A total volume within the plant's range. Undefined at a run-of-river plant, and where the deck gives none. */
export type ReferenceVolumes = (plant: HydroPlant, month: Month) => number | undefined;

export function readReferenceVolumes(deck: Deck, index: CsvIndex): ReferenceVolumes {
  if (deck.hydraulics === 'simple') return () => undefined;
  const [byPeriod, bySeason] = [readByPeriod(deck, index), readBySeason(deck)];
  return (plant, asked) => {
    if (!isReservoir(plant)) return undefined;
    const { code, minVolumeHm3, maxVolumeHm3 } = plant;
    const month = seasonal(deck.horizon, asked);
    const usefulHm3 = bySeason.get(code)?.usefulHm3[seasonOf(month)];
    const hm3 =
      byPeriod.get(code)?.findLast(({ period }) => covers(period, month))?.hm3 ??
      (usefulHm3 === undefined ? undefined : minVolumeHm3 + usefulHm3);
    return hm3 === undefined ? undefined : Math.min(Math.max(hm3, minVolumeHm3), maxVolumeHm3);
  };
}

/** Total volumes, by plant. */
function readByPeriod(deck: Deck, index: CsvIndex) {
  const byPlant = new Map<number, { period: Period; hm3: number }[]>();
  for (const file of index.files(INDEX_KEYWORD)) {
    const [rows, ignore] = [rowsOf(file), deck.ignoreIn(file.name)];
    const kind = rows.findLast(({ keyword }) => keyword === KIND);
    const applies = kind !== undefined && numberAt(kind, 1, 'kind of reference volume', FLAG, true) === 1;
    for (const row of rows.filter(({ keyword }) => keyword !== KIND)) {
      if (!VOLUME.includes(row.keyword)) ignore('these kinds of record are not read', row.keyword);
      else if (!applies) ignore(`its volumes are not used, since ${KIND} is not 1`);
      else {
        const code = numberAt(row, 1, 'plant code', CODE, true);
        const volume = { period: periodAt(row, 2), hm3: numberAt(row, 4, 'reference volume', AMOUNT) };
        if (!byPlant.get(code)?.push(volume)) byPlant.set(code, [volume]);
      }
    }
  }
  return byPlant;
}

function readBySeason(deck: Deck): ReadonlyMap<number, { readonly usefulHm3: readonly number[] }> {
  const listed = deck.nameOf('volref_saz');
  const file = deck.files.find(listed ?? '') ?? deck.files.find(USUAL_NAME);
  if (!file) {
    if (listed) deck.ignoreIn(listed)('it is listed in the index, but missing from the deck');
    return new Map();
  }
  if (file.bytes.length === 0) return new Map();
  const cursor = cursorOf(file);
  cursor.header(3);
  return byCode(cursor.records(SEASONAL, 'terminatorOrEnd'), SEASONAL.code);
}
