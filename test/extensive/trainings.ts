/** What a training left in its run folder, in the terms of the extensive form. */
import { TRAINING, trainingFiles } from '../../data/run/layout.js';
import { Store } from '../../data/store/store.js';
import { optimumFrom } from './extensive-form.js';

export const inRows = (numbers: ArrayLike<number>, width: number): number[][] =>
  Array.from({ length: numbers.length / width }, (_, i) => Array.from(numbers).slice(i * width, (i + 1) * width));

/** `system` is the one that the test made, not the run's copy. Only the fitted model and its openings are the run's. */
export async function readTraining(run: string, system, folder = TRAINING) {
  const store = new Store(run);
  const files = trainingFiles(folder);
  const { model, tree: treeFile, horizon, inherited } = await store.readJson(files.problem);
  const { firstT, riskInFirstMonth } = horizon;
  const state = [...horizon.carried, ...horizon.lags];
  const given = inherited ? await store.readRows(inherited) : [];
  const terminal = horizon.hasTerminalValue ? given.at(-1) : undefined;
  const tree = {
    system,
    inflowModel: (await store.readJson(model)).inflowModel,
    firstT,
    openings: await store.readRows(treeFile),
    riskInFirstMonth,
    terminalCuts: terminal && inRows(terminal.cuts, terminal.width),
  };
  const iterations = (await store.list(files.iterations)).map((name) => store.readRows(`${files.iterations}/${name}`));
  const rows = [...given, ...(await Promise.all(iterations)).flat()];
  return {
    tree,
    lags: horizon.lags.length,
    inheritedCuts: given.reduce((total, { t, cuts, width }) => total + (t >= firstT ? cuts.length / width : 0), 0),
    lastBound: JSON.parse(rows.findLast(({ summary }) => summary).summary).lowerBound,
    optimum: () => optimumFrom(tree, firstT, state),
    /** Every cut that ever priced the end of month `t`, and the states that they were made at. */
    cutsAt(t: number) {
      const own = rows.filter((row) => row.t === t);
      return {
        cuts: own.flatMap((row) => inRows(row.cuts, state.length + 1)),
        states: own.flatMap((row) => inRows(row.states, state.length)),
      };
    },
  };
}
