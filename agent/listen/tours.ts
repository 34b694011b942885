import { clamp } from '../../models/math/statistics.ts';

/** About ten beacons. */
const SHORT_VISIT_SECONDS = 1;
const MOST_STOPS = 6;

/** Where one monitor listens during a window. It spends the rest of the window on the AP's channel. */
export interface Tour {
  awayMhz: number[];
  visitSeconds: number;
}

export function visitsPerMonitor(windowSeconds: number): number {
  return clamp(Math.floor(windowSeconds / SHORT_VISIT_SECONDS), 2, MOST_STOPS) - 1;
}

/**
 * Shares the channels among monitors. The first monitor measures the AP's channel as well as any other;
 * the others only end there, because hearing our own beacons shows that their silence elsewhere was real.
 */
export function planTours(
  frequenciesMhz: readonly number[],
  monitors: readonly { reaches(frequencyMhz: number): boolean }[],
  windowSeconds: number,
  secondsLeft: number,
): Tour[] {
  const lists = monitors.map((): number[] => []);
  const stops = (index: number): number => lists[index]!.length + (index === 0 ? 1 : 0);
  for (const frequencyMhz of frequenciesMhz) {
    const able = [...monitors.keys()].filter(
      (index) =>
        monitors[index]!.reaches(frequencyMhz) && lists[index]!.length < visitsPerMonitor(windowSeconds),
    );
    const [freest] = able.sort((a, b) => stops(a) - stops(b));
    if (freest !== undefined) lists[freest]!.push(frequencyMhz);
  }
  return lists.map((awayMhz, index) => {
    const evenSeconds = secondsLeft / (awayMhz.length + 1);
    const homeSeconds = index === 0 ? evenSeconds : Math.min(evenSeconds, 2 * SHORT_VISIT_SECONDS);
    return { awayMhz, visitSeconds: (secondsLeft - homeSeconds) / Math.max(1, awayMhz.length) };
  });
}
