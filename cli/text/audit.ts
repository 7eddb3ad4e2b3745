/** What `cascata audit` and `cascata verify` print. */
import type { LimitAudit } from '../../model/audit/explanation.js';
import { ACCOUNTS } from '../../model/stage/builder.js';
import { ACCOUNT_TERMS, blocksText, LIMIT_TERMS, partsOf, setterTerm } from '../../report/terms.js';
import type { Audit } from '../../runs/audit.js';
import type { Verification } from '../../runs/verify.js';
import { hydroDetail, hydrosText, planeFitText, thermalDetail, thermalsText, waterValuesText } from './audit-plants.js';
import { counted, facts, money, number, paragraphs, percent, sparseTable, unlessZero } from './format.js';
import { solvesText, STOPPED_BY } from './summary.js';

export function auditText(audit: Audit): string {
  const { month, series, model, notice, plant, hydros, thermals, reproduced, lp } = audit;
  const homes = [...hydros, ...thermals].map(({ submarket }) => submarket);
  const sections =
    plant === undefined
      ? [
          costText(audit),
          pricesText(audit.prices),
          submarketsText(audit),
          stateText(audit),
          policyText(audit),
          !audit.curves && guideText(audit),
          limitsText(audit),
          linksText(audit),
          transfersText(audit),
          hydrosText(audit),
          audit.curves && waterValuesText(audit),
          thermalsText(audit),
        ]
      : [
          ...hydros.map((each) => hydroDetail(each, audit)),
          ...thermals.map(thermalDetail),
          pricesText(audit.prices.filter(({ submarket }) => homes.includes(submarket))),
          hydros.length > 0 && limitsText(audit),
          transfersText(audit),
        ];
  return paragraphs(
    `Audit of ${month}: series ${series}, planned by ${model === 'ree' ? 'equivalent reservoirs' : 'plants'}`,
    notice,
    !reproduced && 'Warning: solving this month again gave another optimum. Run "cascata verify".',
    ...sections,
    recordText(audit),
    lp && `The LP is in ${lp}. Its optimum is R$ ${number(audit.objective, 2)}.`,
  );
}

function costText({ costs }: Audit): string {
  const accounts = ACCOUNTS.filter((account) => Math.abs(costs[`${account}Cost`]) >= 0.005);
  return facts([
    ['Cost of the month', money(costs.cost)],
    ...accounts.map((account) => [`  ${ACCOUNT_TERMS[account][0]}`, money(costs[`${account}Cost`])] as const),
    ['Future cost, above must-run', money(costs.futureCost)],
  ]);
}

function pricesText(prices: Audit['prices']): string {
  const rows = prices.map((price, i) => {
    const parts = partsOf(price).map(([[name], amount]) => `${name} ${number(amount, 2)}`);
    return [
      price.submarket === prices[i - 1]?.submarket ? '' : price.submarket,
      String(price.block + 1),
      number(price.cmoPerMwh, 2),
      unlessZero(price.guideAddedPerMwh, 2),
      setterTerm(price)[0] + (parts.length > 1 ? ` (${parts.join(', ')})` : ''),
    ];
  });
  return sparseTable('What set the price, R$/MWh', [['', 'Block', 'CMO', 'Guide added', 'Set by'], ...rows], [0, 4]);
}

function submarketsText({ submarkets }: Audit): string {
  const rows = submarkets.map((each) => [
    each.name,
    ...[each.demandMw, each.hydroMw, each.thermalMw].map((mw) => number(mw)),
    ...[each.importMw, each.deficitMw, each.surplusMw, each.pumpingMw].map((mw) => unlessZero(mw)),
    number(each.inflowEnergyMw),
    ...[each.initialStoredMwMonth, each.finalStoredMwMonth].map((stored) =>
      each.maxStoredMwMonth > 0 ? percent(stored / each.maxStoredMwMonth) : '',
    ),
  ]);
  const power = ['Net demand', 'Hydro', 'Thermal', 'Import', 'Deficit', 'Surplus', 'Pumping', 'Inflow energy'];
  return sparseTable('Submarkets, mean MW', [['', ...power, 'Stored, start', 'end'], ...rows], [0]);
}

const LAGS_SHOWN = 6;

function stateText({ state: { basins, carried } }: Audit): string {
  const lags = (basins.at(0)?.lagsM3s ?? [])
    .slice(0, LAGS_SHOWN)
    .map((_, k) => (k === 0 ? 'Months before: 1' : `${k + 1}`));
  const flows = basins.map(({ name, inflowM3s, lagsM3s }) => [
    name,
    ...[inflowM3s, ...lagsM3s].map((m3s) => number(m3s)),
  ]);
  const others = carried
    .filter(({ kind, initial, final }) => kind !== 'volume' && unlessZero(initial, 1) + unlessZero(final, 1))
    .map(({ kind, name, unit, initial, final }) => [
      `${kind === 'commitment' ? 'Committed above the base' : "The year's worst shortfall"}: ${name}`,
      number(initial, 1),
      number(final, 1),
      unit,
    ]);
  return paragraphs(
    sparseTable('Inflows by basin, m³/s', [['', 'This month', ...lags], ...flows], [0]),
    sparseTable('Carried from month to month, besides storage', [['', 'In', 'Out', ''], ...others], [0, 3]),
  );
}

const CUTS_SHOWN = 8;
const BOUNDS_SHOWN = 5;

function policyText({ policy, bindingCuts, curves, headDependent, planeFit }: Audit): string {
  const { iterations, stoppedBy, lowerBound, convergence, cvar, bridge, postStudyMonths } = policy;
  const marks = Array.from({ length: BOUNDS_SHOWN }, (_, i) =>
    Math.round((i * (convergence.length - 1)) / (BOUNDS_SHOWN - 1)),
  );
  const bounds = [...new Set(marks)].map((i) => {
    const { iteration, lowerBound: bound, meanPathCost } = convergence[i];
    const paths = meanPathCost === undefined ? '' : `; its paths cost ${money(meanPathCost)}`;
    return [`  after iteration ${iteration}`, money(bound) + paths] as const;
  });
  const binding = bindingCuts.slice(0, CUTS_SHOWN).map(({ cut, share }) => `${cut} (${percent(share, 0)})`);
  if (bindingCuts.length > CUTS_SHOWN) binding.push(`${bindingCuts.length - CUTS_SHOWN} more`);
  const first = cvar?.inFirstMonth ? 'included' : 'left out';
  const ending = postStudyMonths > 0 ? counted(postStudyMonths, 'post-study month') : 'none';
  const start = policy.reusesCuts ? `from last month's ${policy.kind}` : 'from a cold start';
  return `Policy\n${facts([
    ['Training', `${counted(iterations, 'iteration')} ${start}, ${STOPPED_BY[stoppedBy]}`],
    ['LPs solved', solvesText(policy)],
    [
      cvar ? 'Lower bound, risk-adjusted' : 'Lower bound',
      `${money(lowerBound)}, of which ${money(convergence[0].mustRunCost)} is must-run`,
    ],
    ...bounds,
    ...(bridge
      ? [['Bridge to plants', `${counted(bridge.iterations, 'iteration')}, bound ${money(bridge.lowerBound)}`] as const]
      : []),
    ['Risk', cvar ? `CVaR with alpha ${cvar.alpha} and lambda ${cvar.lambda}, first month ${first}` : 'expected cost'],
    ['Terminal value', policy.hasTerminalValue ? "another run's policy" : ending],
    ['Hydro generation', headDependent ? `planes${planeFitText(planeFit)}` : 'constant productivity'],
    curves
      ? [
          'Future cost',
          `${counted(curves.count, 'curve')}, off the sampled water values by ${percent(curves.fitError)}`,
        ]
      : [
          'Binding cuts',
          `${bindingCuts.length} of ${number(policy.cuts)}: ${binding.join(', ') || 'the future cost is at its floor'}`,
        ],
  ])}`;
}

function guideText({ guide: { weight, charge, addedCost, addedStoredMwMonth } }: Audit): string {
  if (weight === 0) return 'The storage guide was off.';
  return `Storage guide, against the same month dispatched without it\n${facts([
    ['Weight', `R$ ${weight}/MWh`],
    ['Charge, not counted as cost', money(charge)],
    ["Added to the month's cost", money(addedCost)],
    ['Added to stored energy', `${number(addedStoredMwMonth)} MW-month`],
  ])}`;
}

function limitsText({ limits, slack }: Audit): string {
  const about = ({ subject, kind, blocks }: LimitAudit) => [subject, LIMIT_TERMS[kind][0], blocksText(blocks)];
  const missed = slack.map((each) => [...about(each), `${number(each.shortfall, 2)} ${each.unit}`, money(each.cost)]);
  const binding = limits.map((each) => [...about(each), `${money(each.shadowPrice)} per ${each.unit}`]);
  return paragraphs(
    sparseTable('Slack bought', [['', '', 'Blocks', 'Missed by', 'Cost'], ...missed], [0, 1, 2]) ||
      'No slack was bought.',
    sparseTable('Binding operating limits', [['', '', 'Blocks', 'Easing it would save'], ...binding], [0, 1, 2]) ||
      'No priced operating limit binds.',
  );
}

function linksText({ links }: Audit): string {
  const rows = links
    .filter(({ sentMw }) => unlessZero(sentMw, 1))
    .map(({ from, to, sentMw, limitMw, lostMw, priceGapPerMwh, blocksAtLimit }) => [
      `${from} to ${to}`,
      number(sentMw),
      limitMw === null ? '' : number(limitMw),
      unlessZero(lostMw, 1),
      unlessZero(priceGapPerMwh, 2),
      blocksText(blocksAtLimit),
    ]);
  const heading = ['', 'Sent', 'Limit', 'Lost', 'Price gap, R$/MWh', 'At its limit in blocks'];
  return sparseTable('Interchanges, mean MW', [heading, ...rows], [0, 5]);
}

function transfersText({ transfers }: Audit): string {
  const rows = transfers.map(({ name, from, to, flowM3s, pumpingMw, blocksAtLimit }) => [
    `${name}: ${from} to ${to}`,
    number(flowM3s, 1),
    unlessZero(pumpingMw, 1),
    blocksText(blocksAtLimit),
  ]);
  return sparseTable('Canals and pumps', [['', 'm³/s', 'Pumping, MW', 'At its limit in blocks'], ...rows], [0, 3]);
}

function recordText({ residuals: { waterHm3, waterAt, powerMw, powerAt }, record }: Audit): string {
  const residual = (amount: number, unit: string, place?: string) =>
    amount > 0 ? `${amount.toExponential(1)} ${unit}, at ${place ?? ''}` : `0 ${unit}`;
  return `Checks\n${facts([
    ['Largest water residual', residual(waterHm3, 'hm³', waterAt)],
    ['Largest power residual', residual(powerMw, 'MW', powerAt)],
    ['Record', `${record.file.path}, ${record.file.sha256.slice(0, 16)}`],
    ['Month before', record.previous?.sha256.slice(0, 16) ?? 'none'],
    ['Solved by', `Cascata ${record.versions.cascata}, HiGHS ${record.versions.highs}`],
  ])}`;
}

export function verificationText(found: Verification): string {
  const { run, files, dispatches, simulatedMonths, retrained, notices, disagreement } = found;
  if (disagreement)
    return paragraphs(...notices, `${disagreement.month ? `${disagreement.month}: ` : ''}${disagreement.message}`);
  const lines = [
    `${counted(files, 'file')} match their hashes.`,
    dispatches === 1 &&
      '1 decision follows from the history, obeys the physical identities, and solves again as recorded.',
    dispatches > 1 &&
      `${number(dispatches)} decisions follow from each other and from the history, obey the physical identities, and solve again as recorded.`,
    simulatedMonths > 0 && `The physical identities hold in ${counted(simulatedMonths, 'simulated month')}.`,
    retrained &&
      `Training again from ${retrained.from} to ${retrained.month} gave the same policy, ${retrained.policyHash.slice(0, 16)}.`,
  ];
  return paragraphs(...notices, lines.filter(Boolean).join('\n'), `The run in ${run} is verified.`);
}
