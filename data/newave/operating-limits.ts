/** A hydro plant's limits on outflow, storage and turbining, and the water it keeps while it fills. */
import type { Month } from '../../model/system/calendar.js';
import { UNLIMITED, type HydroPlant } from '../../model/system/system.js';
import { ignoreOf, type Deck } from './arquivos.js';
import { HM3_PER_M3S_MONTH, NO_LIMIT } from './conventions.js';
import { covers } from './fields.js';
import type { Register } from './hidr.js';
import { frozen, series, stepwise, type AfterStudy, type ByMonth } from './horizon.js';
import type { PlantData } from './hydro-plant.js';
import type { DatedKeyword } from './modif.js';

/** Undefined in the months that have none. */
type Limit = ByMonth<number | undefined>;

/** Only those that ever limit anything. */
export function operatingLimits(deck: Deck, data: PlantData, firstMonth: Month, stores: boolean): Partial<HydroPlant> {
  const { horizon, settings } = deck;
  const { site, register, steps } = data;
  const limits: Partial<Record<keyof HydroPlant, readonly number[]>> = {};
  const set = (key: keyof HydroPlant, idle: number, valueAt: Limit) => {
    const values = series(horizon, (month) => valueAt(month) ?? idle);
    if (values.some((value) => value !== idle)) limits[key] = values;
  };
  const dated = (keyword: DatedKeyword, applies: boolean, after: AfterStudy = frozen) => {
    if (!applies && steps[keyword]) {
      const where = keyword.startsWith('VM') ? 'at plants that do not store' : 'while dger.dat switches them off';
      ignoreOf(deck, 'modif')(`${keyword} records are not used ${where}`, site.code);
    }
    return stepwise(horizon, (applies && steps[keyword]) || [], after);
  };
  const whenOperating = (valueAt: Limit) => (month: Month) => (month < firstMonth ? undefined : valueAt(month));
  const volume = (valueAt: Limit) => (month: Month) => {
    const hm3 = valueAt(month);
    return hm3 === undefined ? hm3 : Math.min(Math.max(hm3, register.minVolumeHm3), register.maxVolumeHm3);
  };

  const under = (ceiling: Limit, floor: Limit) => (month: Month) => {
    const [most, least] = [ceiling(month), floor(month)];
    if (most === undefined || least === undefined || least <= most) return least;
    ignoreOf(deck, 'modif')('minimums above the maximum of their month are cut to it', site.code);
    return most;
  };
  const flow = (valueAt: Limit) => (month: Month) => (valueAt(month) === NO_LIMIT ? undefined : valueAt(month));

  const outflow = dated('VAZMINT', settings.minOutflow);
  const maxVolume = volume(dated('VMAXT', stores, settings.storageCeilingAfter));
  const minVolume = volume(dated('VMINT', stores, settings.storageFloorAfter));
  const maxTurbined = flow(dated('TURBMAXT', settings.turbinedCeilings));
  const minTurbined = flow(dated('TURBMINT', settings.turbinedFloors));
  if (settings.minOutflow)
    set(
      'minOutflowM3s',
      0,
      whenOperating((month) => outflow(month) ?? register.minOutflowM3s),
    );
  set('fillingM3s', 0, (month) => (month > horizon.to ? 0 : fillingM3s(data, register, month)));
  set('storageFloorHm3', register.minVolumeHm3, under(maxVolume, minVolume));
  set('storageCeilingHm3', register.maxVolumeHm3, maxVolume);
  set('turbinedFloorM3s', 0, under(maxTurbined, minTurbined));
  set('turbinedCeilingM3s', UNLIMITED, maxTurbined);
  return limits as Partial<HydroPlant>;
}

function fillingM3s({ site, expansion }: PlantData, { minVolumeHm3 }: Register, month: Month): number {
  const filling = site.status === 'NE' ? expansion?.filling : undefined;
  if (!filling || !covers({ from: filling.start, to: filling.start + filling.months - 1 }, month)) return 0;
  return (minVolumeHm3 * (1 - (filling.filledPercent ?? 0) / 100)) / filling.months / HM3_PER_M3S_MONTH;
}
