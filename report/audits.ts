/** A calendar of a roll's months, each of which opens its audit. The audits are packed, and unpacked when chosen. */
import { gzipSync } from 'node:zlib';
import { formatMonth, yearOf } from '../model/system/calendar.js';
import { auditMonth, ownThread } from '../runs/audit-month.js';
import type { RolledLane } from './lane.js';
import { html, note, type Content, type Html, type Section, type Subject } from './layout.js';
import { monthPage } from './month.js';
import { priceColour } from './style.js';

/** What the audits may take of the file. Four series by two models over 36 months of a real deck fit. */
const MOST_BYTES = 8e6;

const idOf = ({ series, model }: RolledLane, month: string) => `audit-${series}-${model}-${month}`;

export async function auditsSection(subject: Subject, lanes: readonly RolledLane[]): Promise<Section> {
  const { store, run, language } = subject;
  const { say } = language;
  const thread = await ownThread(store);
  const packed = new Map<string, string>();
  const prices = lanes[0].totals.map(({ cmoPerMwh }) => cmoPerMwh);
  const dearest = lanes[0].months[prices.indexOf(Math.max(...prices))];
  let opened: Content;
  let bytes = 0;
  for (const lane of lanes) {
    for (const month of lane.months) {
      if (bytes > MOST_BYTES && month !== dearest) continue;
      const page = monthPage(language, (await auditMonth(thread, run, month)).audit);
      const text = gzipSync(page.markup, { level: 9 }).toString('base64');
      packed.set(idOf(lane, month.decision.month), text);
      bytes += text.length;
      if (month === dearest) opened = page;
    }
  }
  const isCut = lanes.some((lane) => lane.months.some(({ decision }) => !packed.has(idOf(lane, decision.month))));
  const highest = Math.max(...lanes.map(({ totals }) => Math.max(...totals.map(({ cmoPerMwh }) => cmoPerMwh))));
  const options = lanes.map((lane) => html`<option>${lane.label}</option>`);
  return {
    id: 'audit',
    title: say('Audit', 'Auditoria'),
    content: [
      note(
        say(
          'Choose a month to see why it was dispatched as it was. Each shows its CMO in R$/MWh.',
          'Escolha um mês para ver o porquê do seu despacho. Cada um mostra seu CMO em R$/MWh.',
        ),
      ),
      lanes.length > 1 &&
        html`<label class="lane"
          >${run.decks ? say('Planned', 'Planejado') : say('Series', 'Série')}
          <select id="lane">
            ${options}
          </select></label
        >`,
      lanes.map((lane, i) => calendar(subject, lane, { highest, packed, hidden: i > 0 })),
      isCut &&
        note(
          say(
            'To keep this file small, some months are left to "cascata audit".',
            'Para manter este arquivo pequeno, alguns meses ficam para "cascata audit".',
          ),
        ),
      html`<article id="month" aria-live="polite" data-shown="${idOf(lanes[0], dearest.decision.month)}">
        ${opened}
      </article>`,
      [...packed].map(([id, text]) => html`<template data-audit="${id}">${text}</template>`),
    ],
  };
}

function calendar(
  { system, language }: Subject,
  lane: RolledLane,
  { highest, packed, hidden }: { highest: number; packed: ReadonlyMap<string, string>; hidden: boolean },
): Html {
  const [first, last] = [yearOf(system.firstMonth), yearOf(system.firstMonth + lane.months.length - 1)];
  const years = Array.from({ length: last - first + 1 }, (_, i) => {
    const cells = language.seasons.map((_, season) => {
      const month = 12 * (first + i) + season;
      const t = month - system.firstMonth;
      if (t < 0 || t >= lane.totals.length) return html`<span></span>`;
      const id = idOf(lane, formatMonth(month));
      const { cmoPerMwh } = lane.totals[t];
      return html`<button
        value="${id}"
        title="${language.month(month)}"
        style="background:${priceColour(cmoPerMwh, highest)}"
        ${!packed.has(id) && 'disabled'}
      >
        ${Math.round(cmoPerMwh)}
      </button>`;
    });
    return html`<b>${first + i}</b>${cells}`;
  });
  return html`<div class="calendar" ${hidden && 'hidden'}>
    <span></span>${language.seasons.map((name) => html`<b>${name}</b>`)}${years}
  </div>`;
}
