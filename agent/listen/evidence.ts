import type { Air, ChannelEvidence, Network, OwnLoad } from '../../models/air.ts';
import { withoutEchoes } from '../../models/echoes.ts';
import { clamp } from '../../models/math/statistics.ts';

/** A guess at one network's use of the air where a scan is all we have. It only steers listening. */
const SCANNED_NETWORK_SHARE = 0.1;

interface Entry {
  evidence: ChannelEvidence;
  atMs: number;
  networksAtMs: number;
}

/** The newest measurement of each channel, since no radio hears them all in one window. */
export class Evidence {
  private readonly entries = new Map<number, Entry>();

  add(evidence: ChannelEvidence, nowMs: number): void {
    const earlier = this.entries.get(evidence.frequencyMhz);
    // A survey says nothing of who is there, so the last list of networks stands.
    const entry =
      evidence.networks === null && earlier
        ? { ...earlier, evidence: { ...evidence, networks: earlier.evidence.networks }, atMs: nowMs }
        : { evidence, atMs: nowMs, networksAtMs: nowMs };
    this.entries.set(evidence.frequencyMhz, entry);
  }

  forgetBefore(oldestMs: number): void {
    for (const [frequencyMhz, entry] of this.entries) {
      if (entry.atMs < oldestMs) this.entries.delete(frequencyMhz);
      else if (entry.networksAtMs < oldestMs) entry.evidence = { ...entry.evidence, networks: null };
    }
  }

  at(frequencyMhz: number): ChannelEvidence | undefined {
    return this.entries.get(frequencyMhz)?.evidence;
  }

  measuredAtMs(frequencyMhz: number): number {
    return this.entries.get(frequencyMhz)?.atMs ?? -Infinity;
  }

  /** `overheard` are networks heard from a neighbouring channel, which count until their own is measured. */
  air(own: OwnLoad | null, overheard: readonly Network[]): Air {
    const channels = [...this.entries.values()].map(({ evidence }) => evidence);
    const unplaced = overheard.filter(({ block }) => !this.at(block.primaryMhz)?.networks);
    return withoutEchoes({
      channels: channels.sort((a, b) => a.frequencyMhz - b.frequencyMhz),
      own,
      overheard: [...new Map(unplaced.map((network) => [network.bssid, network])).values()],
    });
  }
}

/** Roughly what other networks leave of a channel. `ownShare` is our own part of its busy time. */
export function idleShare({ traffic, survey, networks }: ChannelEvidence, ownShare = 0): number {
  const shares = [traffic?.airtimeShare ?? 0, (survey?.busyShare ?? 0) - ownShare];
  if (!traffic && !survey) shares.push(scannedShare(networks ?? []));
  return clamp(1 - Math.max(...shares), 0, 1);
}

function scannedShare(networks: readonly Network[]): number {
  const announced = networks.reduce((most, { load }) => Math.max(most, load?.busyShare ?? 0), 0);
  return Math.max(announced, networks.length * SCANNED_NETWORK_SHARE);
}
