// The evidence behind a block's score, in words.
import type { Block } from '../../radio/block.ts';
import { covers } from '../../radio/mask.ts';
import { counted, percent } from '../../wording.ts';
import type { Outlook } from './outlook.ts';
import type { Pressure } from './pressure.ts';
import type { Reading } from './readings.ts';

/** Less than this is not worth a word. */
const NOTABLE_SHARE = 0.03;
const NOTABLE_BEACON_LOSS = 0.3;
const FEWEST_BEACONS = 10;

export function explain(block: Block, room: number, pressure: Pressure, outlook: Outlook): string {
  const inside = outlook.readings.channels.filter(({ frequencyMhz }) => covers(block, frequencyMhz));
  const { adjacentShare } = pressure;
  const evidence = [
    neighbours(pressure, inside),
    adjacentShare >= NOTABLE_SHARE && `adjacent channels leak in ${shareText(adjacentShare)}`,
    busyTime(inside),
    lostBeacons(inside),
    outlook.noisyMhz.some((frequencyMhz) => covers(block, frequencyMhz)) && 'the noise floor is raised',
  ];
  return `${percent(room)} of its capacity is open to us: ${evidence.filter(Boolean).join(', ')}${disturbance(pressure)}`;
}

function shareText(share: number): string {
  return percent(Math.min(1, share));
}

function neighbours({ shared }: Pressure, inside: readonly Reading[]): string | false {
  const { networks, airtimeShare, heardShare } = shared;
  const heard =
    Math.min(1, airtimeShare) - heardShare >= NOTABLE_SHARE ? ` (${percent(heardShare)} was heard)` : '';
  const use = `${shareText(airtimeShare)} of the air${heard}`;
  const captured = inside.some(({ hasFrames }) => hasFrames);
  if (networks === 0) {
    if (airtimeShare >= NOTABLE_SHARE) return `unnamed senders use ${use}`;
    return (captured || inside.some(({ hasNetworks }) => hasNetworks)) && 'no other network on it';
  }
  const subject = counted(networks, 'network');
  if (!captured) return `${subject} on it`;
  return `${subject} ${networks === 1 ? 'uses' : 'use'} ${use}`;
}

function busyTime(inside: readonly Reading[]): string | false {
  let [othersShare, ownShare, announcedShare] = [-1, 0, -1];
  for (const { busy, announcedShare: announced } of inside) {
    othersShare = Math.max(othersShare, busy?.othersShare ?? -1);
    ownShare = Math.max(ownShare, busy?.ownShare ?? 0);
    announcedShare = Math.max(announcedShare, announced ?? -1);
  }
  if (othersShare < 0) return announcedShare >= 0 && `a neighbour reports it ${percent(announcedShare)} busy`;
  return `${percent(othersShare)} busy${ownShare >= NOTABLE_SHARE ? ' without our own traffic' : ''}`;
}

function lostBeacons(inside: readonly Reading[]): string | false {
  let [missed, expected] = [0, 0];
  for (const { beaconsMissed, beaconsExpected } of inside) {
    missed += beaconsMissed;
    expected += beaconsExpected;
  }
  const notable = expected >= FEWEST_BEACONS && missed >= NOTABLE_BEACON_LOSS * expected;
  return notable && `${percent(missed / expected)} of beacons go missing`;
}

/** Networks that partly overlap cannot read each other's preambles, so they collide where they would take turns. */
function disturbance({ partial }: Pressure): string {
  if (partial.networks === 0) return '';
  const load =
    partial.airtimeShare >= NOTABLE_SHARE ? ` with ${shareText(partial.airtimeShare)} airtime` : '';
  return `; we would partly overlap, and disturb, ${counted(partial.networks, 'network')}${load}`;
}
