import type { History } from '../../ports/store.ts';
import { decisionHeadline } from '../phrases.ts';
import type { RadioReport } from './report-input.ts';

/** One report for each radio that the history knows. */
export function radioReports({ snapshots, windows, switches }: History): RadioReport[] {
  const names = new Set([...snapshots, ...windows, ...switches].map(({ radio }) => radio));
  return [...names].sort().map((name) => {
    const isOurs = ({ radio }: { radio: string }): boolean => radio === name;
    const snapshot = snapshots.find(isOurs);
    const best = snapshot?.candidates.find(({ channel }) => channel === snapshot.decision.best);
    return {
      name,
      time: snapshot?.time,
      headline: snapshot ? decisionHeadline(snapshot.decision) : 'No decision yet',
      reason: snapshot?.decision.reason ?? 'The first one follows the first whole window.',
      holds: snapshot?.decision.holds.map(({ detail }) => detail) ?? [],
      currentMhz: snapshot?.frequency ?? null,
      bestMhz: best?.frequency ?? null,
      candidates: snapshot?.candidates ?? [],
      channels: snapshot?.channels ?? [],
      networks: snapshot?.networks ?? [],
      windows: windows.filter(isOurs),
      switches: switches.filter(isOurs),
    };
  });
}
