/** Figures that a deck takes for granted. */

/** NEWAVE's month has a fixed length. */
export const HM3_PER_M3S_MONTH = 2.63;
export const HOURS_PER_MONTH = HM3_PER_M3S_MONTH / 0.0036;

/** How a deck writes "no limit". */
export const NO_LIMIT = 99999;

/** Prices that settle ties. Sending a MWh over a few links stays cheaper than wasting it. */
export const TIE_BREAKS = { linkPerMwh: 0.001, spillPerM3sHour: 0.005, surplusPerMwh: 0.02 };
