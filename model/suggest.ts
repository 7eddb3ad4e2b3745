/** A word as people mean it: without letter case, accents or extra spaces. */
export function folded(word: string): string {
  return word.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase().replace(/\s+/g, ' ').trim();
}

/** Letters to insert, delete, replace or swap with a neighbour to turn one word into the other. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

const lettersOf = (word: string) => folded(word.slice(0, 64)).replace(/[^\p{L}\p{N}]/gu, '');

/** The candidate that `word` most likely stands for: a near spelling, or else one that holds it or is held in it. */
export function suggest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = lettersOf(word);
  const nearestFirst = [...candidates]
    .map((candidate) => ({ candidate, letters: lettersOf(candidate) }))
    .map((entry) => ({ ...entry, distance: editDistance(typed, entry.letters) }))
    .sort((a, b) => a.distance - b.distance);
  const holds = (whole: string, part: string) => part.length >= 3 && whole.includes(part);
  const match =
    nearestFirst.find(({ distance }) => distance <= Math.max(1, typed.length / 4) && distance < typed.length) ??
    nearestFirst.find(({ letters }) => holds(letters, typed) || holds(typed, letters));
  return match?.candidate;
}

const MAX_LISTED = 12;

/** The sentence that follows "there is no such thing": a suggestion, or else what there is to choose from. */
export function wayOut(word: string, candidates: readonly string[]): string {
  const suggestion = suggest(word, candidates);
  if (suggestion !== undefined) return `Did you mean "${suggestion}"?`;
  if (candidates.length === 0) return 'There are none.';
  const others = candidates.length > MAX_LISTED ? ` and ${candidates.length - MAX_LISTED} more` : '';
  return `The choices are ${candidates.slice(0, MAX_LISTED).join(', ')}${others}.`;
}
