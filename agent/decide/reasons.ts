// The sentences that say why the AP moved or stayed.
import { blockLabel } from '../../models/radio/block.ts';
import type { Assessment } from '../../models/strategies/strategy.ts';
import type { Hold } from '../ports/store.ts';

function scored({ block, score }: Assessment): string {
  return `${blockLabel(block)} (score ${score?.toFixed(2) ?? 'unknown'})`;
}

export function reasonToMove(here: Assessment, there: Assessment): string {
  return `Channel ${scored(there)} beats channel ${scored(here)}. On ${blockLabel(here.block)}, ${here.reason}. On ${blockLabel(there.block)}, ${there.reason}.`;
}

export function reasonToStay(
  here: Assessment,
  rival: Assessment | undefined,
  holds: readonly Hold[],
): string {
  if (!rival) return `Channel ${scored(here)} is the best of those measured. There, ${here.reason}.`;
  const details = holds.map(({ detail }) => detail).join(', and ');
  return `Channel ${scored(rival)} looks better than channel ${scored(here)}, but ${details}.`;
}
