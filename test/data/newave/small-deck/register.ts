/** Each lake's level is a straight line in its volume, so that productivity can be worked out by hand. */
const PLANTS = {
  1: { kind: 'M', hm3: [200, 1200], level: [594, 0.01], tailrace: 500, units: 2, mw: 80, m3s: 90 },
  2: { kind: 'D', hm3: [10, 30], level: [499, 0.05], tailrace: 449, units: 2, mw: 50, m3s: 110 },
  3: { kind: 'M', hm3: [300, 1500], level: [273, 0.01], tailrace: 200, units: 4, mw: 80, m3s: 115 },
  4: { kind: 'D', hm3: [20, 20], level: [131, 0], tailrace: 100, units: 4, mw: 28, m3s: 105 },
  5: { kind: 'M', hm3: [100, 500], level: [415, 0.02], tailrace: 300, units: 2, mw: 55, m3s: 52 },
  6: { kind: 'M', hm3: [26.3, 173.7], level: [239, 0.02], tailrace: 200, units: 2, mw: 25, m3s: 70 },
};
const COPIES = { 301: 1, 302: 2 };

export function register(records: number): Buffer {
  const bytes = Buffer.alloc(792 * records);
  for (const code of [...Object.keys(PLANTS), ...Object.keys(COPIES)].map(Number)) {
    const { kind, hm3, level, tailrace, units, mw, m3s } = PLANTS[COPIES[code] ?? code];
    const record = bytes.subarray(792 * (code - 1));
    const reals = (offset, ...values) => values.forEach((value, i) => record.writeFloatLE(value, offset + 4 * i));
    const integers = (offset, ...values) => values.forEach((value, i) => record.writeInt32LE(value, offset + 4 * i));
    reals(40, ...hm3);
    reals(64, ...level);
    reals(84, hm3[1] / 50);
    if (kind === 'M') integers(104, 10, 10, 20, 30, 40, 50, 50, 50, 40, 20, 0, -10);
    reals(540, 1);
    integers(544, 1);
    reals(548, tailrace - 0.5, 0.005);
    reals(692, tailrace);
    integers(696, 1);
    integers(708, 5);
    integers(732, 2);
    reals(787, 20);
    record.write(kind, 791);
    if (code in COPIES) continue;
    integers(152, 1, units);
    reals(176, mw);
    integers(516, m3s);
    reals(536, 0.009);
    reals(724, 2, 5);
  }
  return bytes;
}
