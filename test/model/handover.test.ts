import { expect, test } from 'vitest';
import { carryInto, inflowReportedFor, withOrdersSetAside } from '../../model/handover.js';
import { deck, lng, mouth, oil, side, upper } from '../studies/decks.js';

/** January ends with 300 and 40 useful hm³, and with 1 and 10 MW of LNG above the base for February and March. */
const into = (changes) => carryInto(deck(1).system, [300, 40, 1, 10], withOrdersSetAside(deck(2, changes)));

test('volumes go by code whatever the order, and orders stay ours whatever the later deck states', () => {
  const { carried, changes } = into({
    hydros: [mouth, side, upper],
    thermals: [oil, { ...lng, committedMw: [20, 20] }],
  });
  // February had 8 committed and March the minimum of 2; the later deck counts both from its minimum.
  expect(carried).toEqual([40, 300, 8 + 1 - 2, 2 + 10 - 2]);
  expect(changes).toEqual([]);
});

test('a plant that enters starts as its deck says, and one that leaves is listed', () => {
  const { carried, changes } = into({ hydros: [upper, { ...side, code: 4, name: 'New' }, mouth], thermals: [lng] });
  expect(carried.slice(0, 2)).toEqual([300, 50]);
  expect(changes.map(({ kind, name }) => `${name} ${kind}`)).toEqual(['New entered', 'Side left', 'Oil left']);
});

test('a reservoir that changes volume keeps its water as far as that fits', () => {
  const { carried, changes } = into({
    hydros: [{ ...upper, maxVolumeHm3: 250 }, { ...side, minVolumeHm3: 30 }, mouth],
  });
  expect(carried.slice(0, 2)).toEqual([250, 60]);
  expect(changes).toMatchObject([
    { kind: 'resized', code: 1, before: 400, after: 250 },
    { kind: 'clipped', code: 1, before: 300, after: 250 },
    { kind: 'resized', code: 2, before: 100, after: 120 },
  ]);
});

test.each([7, upper.code])('two reservoirs that become one, of code %i, hand it all their water', (code) => {
  const { carried, changes } = into({ hydros: [{ ...upper, code, name: 'Both', maxVolumeHm3: 500 }, mouth] });
  expect(carried[0]).toBe(340);
  expect(changes).toMatchObject([{ kind: 'merged', code, from: expect.arrayContaining(['Upper', 'Side']) }]);
});

test("an order beyond the later deck's limits is cut and listed, and a longer lead takes the deck's own order", () => {
  const { carried, changes } = into({ thermals: [{ ...lng, maxMw: 10, committedMw: [2, 2, 6] }, oil] });
  expect(carried.slice(2)).toEqual([7, 8, 4]);
  expect(changes).toMatchObject([{ kind: 'order', name: 'LNG', before: 12, after: 10 }]);
});

test('reported inflows keep their natural flows when plants come and go', () => {
  const entered = deck(2, { hydros: [upper, side, mouth, { ...mouth, code: 4, name: 'Head', downstream: 1 }] });
  expect(inflowReportedFor(deck(1), entered.system, [11, 21, 31, 41])).toEqual({
    inflowM3s: [52, 21, 31],
    changes: [],
  });

  // The river under Side brings twice its usual 60, so Side gets twice its usual 20.
  const left = inflowReportedFor(deck(1), deck(2, { hydros: [upper, mouth] }).system, [15, 105]);
  expect(left).toMatchObject({ inflowM3s: [15, 40, 65], changes: [{ kind: 'estimated', name: 'Side' }] });
});
