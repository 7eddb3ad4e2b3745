import { SingleBar } from 'cli-progress';
import { status } from '../runs/status.js';
import { progressText } from './text/status.js';

const REFRESH_MS = { bar: 1000, lines: 10_000 };

/** Follows a run on stderr: as a bar, or as lines fit for a log. Returns the function that ends it. */
export function showProgress(folder: string, { asBar }: { asBar: boolean }): () => void {
  const format = '{bar} {text}';
  const bar = asBar ? new SingleBar({ format, barsize: 20, clearOnComplete: true, linewrap: null }) : undefined;
  bar?.start(1, 0, { text: 'starting' });
  let ended = false;
  const refresh = async () => {
    const now = await status(folder).catch(() => undefined);
    if (!now || ended || now.command === 'inflows') return;
    if (bar) bar.update(now.total ? now.done / now.total : 0, { text: progressText(now) });
    else process.stderr.write(`${progressText(now)}\n`);
  };
  const timer = setInterval(() => void refresh(), bar ? REFRESH_MS.bar : REFRESH_MS.lines);
  return () => {
    ended = true;
    clearInterval(timer);
    bar?.stop();
  };
}
