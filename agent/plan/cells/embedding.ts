// Places cells that came without coordinates, so that distances on the map match steps between neighbours.
// This is stress minimisation by stochastic descent, against a few landmark cells so that it stays linear.
// A layout that is flat comes out recognisably, perhaps turned or mirrored; one of several floors overlaps.
import { Random } from '../../../models/math/random.ts';
import { range, sum } from '../../../models/math/statistics.ts';
import { type Layout, walkFrom } from '../../../models/planners/cells/layout.ts';
import { distance, type Point } from '../../../models/planners/point.ts';

type Neighbours = Layout['neighbours'];

const LANDMARKS = 40;
const PASSES = 25;
const GROUP_GAP = 1.5;

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

export function boxAround(points: readonly Point[]): Box {
  const least = (value: (point: Point) => number): number =>
    points.reduce((lowest, point) => Math.min(lowest, value(point)), Infinity);
  const [left, top] = [least(({ x }) => x), least(({ y }) => y)];
  return { left, top, width: -least(({ x }) => -x) - left, height: -least(({ y }) => -y) - top };
}

/** Unconnected groups are set side by side in rows. */
export function embed(neighbours: Neighbours): Point[] {
  const random = new Random(1);
  const open = new Set(neighbours.keys());
  const groups = range(neighbours.length)
    .flatMap((cell) => (open.has(cell) ? [walkFrom(neighbours, cell, open)] : []))
    .sort((a, b) => b.length - a.length)
    .map((cells) => {
      const local = new Map(cells.map((cell, index) => [cell, index]));
      const links = cells.map((cell) => neighbours[cell]!.map((other) => local.get(other)!));
      const points = straighten(relax(links, random), links);
      return { cells, points, box: boxAround(points) };
    });

  const area = sum(groups.map(({ box }) => (box.width + GROUP_GAP) * (box.height + GROUP_GAP)));
  const places = new Array<Point>(neighbours.length);
  let [left, top, bottom] = [0, 0, 0];
  for (const { cells, points, box } of groups) {
    if (left > 0 && left + box.width > 1.5 * Math.sqrt(area)) [left, top] = [0, bottom + GROUP_GAP];
    points.forEach(({ x, y }, at) => (places[cells[at]!] = { x: left + x - box.left, y: top + y - box.top }));
    left += box.width + GROUP_GAP;
    bottom = Math.max(bottom, top + box.height);
  }
  return places;
}

function relax(neighbours: Neighbours, random: Random): Point[] {
  const landmarks = chooseLandmarks(neighbours);
  const reach = landmarks[0]!.steps.reduce((most, steps) => Math.max(most, steps), 1);
  const points = neighbours.map(() => ({ x: random.between(0, reach), y: random.between(0, reach) }));
  const pull = (point: Point, anchor: Point, wanted: number, eagerness: number): void => {
    const actual = distance(point, anchor);
    if (actual === 0) return;
    const shift = (Math.min(1, eagerness / wanted ** 2) * (actual - wanted)) / actual / 2;
    point.x += shift * (anchor.x - point.x);
    point.y += shift * (anchor.y - point.y);
  };
  const settle = (cells: number[], passes: number): void => {
    for (let pass = 0; pass < passes; pass++) {
      const eagerness = 4 * reach ** 2 * (0.02 / reach ** 2) ** (pass / (passes - 1));
      const order = random.shuffled(landmarks);
      for (const cell of cells) {
        for (const mark of order) pull(points[cell]!, points[mark.cell]!, mark.steps[cell]!, eagerness);
        for (const other of neighbours[cell]!) pull(points[cell]!, points[other]!, 1, eagerness);
      }
    }
  };
  settle(range(points.length), points.length <= 300 ? 8 * PASSES : PASSES);
  return points;
}

/** Each is as far as can be from those before it. `steps` is its distance to every cell. */
function chooseLandmarks(neighbours: Neighbours): { cell: number; steps: Int32Array }[] {
  const nearest = new Array<number>(neighbours.length).fill(Infinity);
  return range(Math.min(LANDMARKS, neighbours.length)).map(() => {
    const cell = nearest.reduce(
      (farthest, steps, other) => (steps > nearest[farthest]! ? other : farthest),
      0,
    );
    const steps = stepsFrom(neighbours, cell);
    steps.forEach((count, other) => (nearest[other] = Math.min(nearest[other]!, count)));
    return { cell, steps };
  });
}

function stepsFrom(neighbours: Neighbours, start: number): Int32Array {
  const steps = new Int32Array(neighbours.length).fill(-1);
  const queue = [start];
  steps[start] = 0;
  for (const cell of queue) {
    for (const other of neighbours[cell]!) {
      if (steps[other]! >= 0) continue;
      steps[other] = steps[cell]! + 1;
      queue.push(other);
    }
  }
  return steps;
}

/** Turns a group so that as many borders as possible run level, and the first cell is at the top left. */
function straighten(points: Point[], neighbours: Neighbours): Point[] {
  const angles = neighbours.flatMap((others, cell) =>
    others.map((other) => Math.atan2(points[other]!.y - points[cell]!.y, points[other]!.x - points[cell]!.x)),
  );
  // The directions of a corridor, a square grid and a honeycomb repeat 2, 4 and 6 times in a full turn.
  const fits = [2, 4, 6].map((repeats) => {
    const along = sum(angles.map((angle) => Math.cos(repeats * angle)));
    const across = sum(angles.map((angle) => Math.sin(repeats * angle)));
    return { repeats, strength: Math.hypot(along, across), tilt: Math.atan2(across, along) / repeats };
  });
  const { repeats, tilt } = fits.reduce((best, fit) => (fit.strength > best.strength ? fit : best));
  const turned = range(repeats / 2).map((step) => {
    const angle = tilt + (2 * Math.PI * step) / repeats;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    return points.map(({ x, y }) => ({ x: x * cos + y * sin, y: y * cos - x * sin }));
  });
  const flattest = turned.reduce((best, other) =>
    boxAround(other).height < boxAround(best).height ? other : best,
  );
  const { left, top, width, height } = boxAround(flattest);
  const [flipX, flipY] = [flattest[0]!.x > left + width / 2, flattest[0]!.y > top + height / 2];
  return flattest.map(({ x, y }) => ({ x: flipX ? -x : x, y: flipY ? -y : y }));
}
