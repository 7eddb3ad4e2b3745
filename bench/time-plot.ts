/** The manual's plot of a policy's cost and price against its training time, as a standalone SVG. */
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { BLUE, INK } from '../report/style.js';

export interface Panel {
  readonly label: string;
  readonly points: readonly { seconds: number; value: number; halfWidth95: number }[];
}

const SIZE = { width: 420, height: 230, marginTop: 30, marginRight: 24, marginBottom: 40, marginLeft: 52 };
const TICKS = { '1 s': 1, '3 s': 3, '10 s': 10, '30 s': 30, '2 min': 120, '5 min': 300, '15 min': 900, '1 h': 3600 };

const TIME = { label: 'time of training', labelArrow: 'none' } as const;
type Tick = [name: string, seconds: number];

/** The panels stand side by side. */
export function timePlot(panels: readonly Panel[]): string {
  const { document } = parseHTML('<html></html>');
  const drawings = panels.map(({ label, points }, column) => {
    const times = points.map(({ seconds }) => seconds);
    const domain = [Math.min(...times) / 1.3, Math.max(...times) * 1.3];
    const ticks = Object.entries(TICKS).filter(([, seconds]) => domain[0] <= seconds && seconds <= domain[1]);
    const bars = points.map(({ value, halfWidth95, ...point }) => {
      return { ...point, value, low: value - halfWidth95, high: value + halfWidth95 };
    });
    const drawing = Plot.plot({
      document,
      ...SIZE,
      x: { type: 'log', domain },
      y: { label, labelArrow: 'none', grid: true, nice: true, ticks: 5 },
      marks: [
        Plot.axisX(ticks, { x: ([, seconds]: Tick) => seconds, text: ([name]: Tick) => name, ...TIME }),
        Plot.ruleX(bars, { x: 'seconds', y1: 'low', y2: 'high', stroke: BLUE, strokeOpacity: 0.4, strokeWidth: 4 }),
        Plot.line(bars, { x: 'seconds', y: 'value', stroke: BLUE, marker: 'circle' }),
      ],
    });
    drawing.querySelector('style')?.remove();
    drawing.setAttribute('x', String(column * SIZE.width));
    drawing.setAttribute('font-size', '12');
    return drawing.outerHTML;
  });
  const box = `width="${panels.length * SIZE.width}" height="${SIZE.height}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${box} color="${INK}"><rect ${box} fill="white"/>${drawings.join('')}</svg>\n`;
}
