/** Okabe and Ito's colours, which most colour-blind readers can tell apart. */
export const BLUE = '#0072b2';
export const SKY = '#56b4e9';
export const ORANGE = '#e69f00';
export const RED = '#d55e00';
export const GREEN = '#009e73';
export const PURPLE = '#cc79a7';
export const INK = '#1c2b36';
export const GREY = '#8a98a3';

const PALETTE = [BLUE, ORANGE, GREEN, PURPLE, SKY, RED, INK, GREY];

export const colourOf = (index: number): string => PALETTE[index % PALETTE.length];

export const MODEL_COLOURS = { plants: BLUE, ree: ORANGE };

/** From pale at no price to deep orange at `dearest`. Dark text reads on all of it. */
export function priceColour(price: number, dearest: number): string {
  const heat = Math.round(10 * Math.min(1, Math.max(0, price / (dearest || 1)))) / 10;
  return `hsl(${Math.round(50 - 34 * heat)} 92% ${Math.round(95 - 31 * heat)}%)`;
}
