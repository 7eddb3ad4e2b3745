/** k-means, to stand a few points in for many. */
type Point = Float64Array;

export interface Cluster {
  /** The position of the member nearest to the centre. */
  readonly representative: number;
  readonly size: number;
}

const ROUNDS = 10;

/** Gives up once past `limit`. */
function squaredDistance(a: Point, b: Point, limit: number): number {
  let sum = 0;
  for (let i = 0; i < a.length && sum <= limit; i++) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sum;
}

/** Ties go to `incumbent`, which also makes the search quick when it is nearly right. */
function nearest(point: Point, candidates: readonly Point[], incumbent: number): number {
  let best = incumbent;
  let least = squaredDistance(point, candidates[best], Infinity);
  for (let i = 0; i < candidates.length; i++) {
    const distance = squaredDistance(point, candidates[i], least);
    if (distance < least) [best, least] = [i, distance];
  }
  return best;
}

function centreOf(points: readonly Point[]): Point {
  const centre = new Float64Array(points[0].length);
  for (const point of points) for (let i = 0; i < centre.length; i++) centre[i] += point[i] / points.length;
  return centre;
}

/** Exactly `count` clusters, none empty, grown from the first `count` points. */
export function clustersOf(points: readonly Point[], count: number): Cluster[] {
  const clusterOf = points.map((_, point) => point % count);
  const members = () => {
    const lists = Array.from({ length: count }, (): number[] => []);
    clusterOf.forEach((cluster, point) => lists[cluster].push(point));
    return lists;
  };
  const sizes = members().map((list) => list.length);
  let centres = points.slice(0, count);
  for (let round = 0; round < ROUNDS; round++) {
    clusterOf.forEach((from, point) => {
      if (sizes[from] === 1) return;
      clusterOf[point] = nearest(points[point], centres, from);
      sizes[from]--;
      sizes[clusterOf[point]]++;
    });
    centres = members().map((list) => centreOf(list.map((point) => points[point])));
  }
  return members().map((list, cluster) => {
    const own = list.map((point) => points[point]);
    return { representative: list[nearest(centres[cluster], own, 0)], size: list.length };
  });
}
