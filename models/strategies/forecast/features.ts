// The inputs of the room model for one block. Each lies within about −1 to 1 whatever the air holds, and
// does not depend on which side of the block a thing lies.
import { clamp } from '../../math/statistics.ts';
import type { Block } from '../../radio/block.ts';
import { bandOf } from '../../radio/channel.ts';
import { overlapMhz } from '../../radio/mask.ts';
import type { Situation } from '../strategy.ts';
import { addChannelFeatures } from './channel-features.ts';
import { BEACONS_SHARE, type Group, groupNeighbours, noisyChannels } from './neighbours.ts';
import { describeOwn, type Own } from './own.ts';
import type { Pressure } from './pressure.ts';
import { type Readings, takeReadings } from './readings.ts';
import type { RoomFeatures } from './room.ts';

/** Rate control causes this many retries on any channel. */
const USUAL_RETRY_SHARE = 0.15;

/** What is worked out once for all candidates. */
export interface Outlook {
  current: Block | null;
  own: Own;
  groups: Group[];
  readings: Readings;
  noisyMhz: number[];
  /** From 0 for an empty band to 1 for a crowded one, by its networks and by their airtime beyond beacons. */
  crowding: number;
  activity: number;
}

export function outlookOf(situation: Situation): Outlook {
  const own = describeOwn(situation);
  const groups = groupNeighbours(situation.air);
  const readings = takeReadings(situation, own);
  let [networks, airtimeShare] = [0, 0];
  for (const group of groups) {
    networks += group.networks;
    airtimeShare += Math.max(0, group.airtimeShare - BEACONS_SHARE * group.networks);
  }
  const [crowding, activity] = [soften((networks / 18) ** 3), soften(airtimeShare / 3)];
  const noisyMhz = noisyChannels(situation.air).map(({ frequencyMhz }) => frequencyMhz);
  return { current: situation.current, own, groups, readings, noisyMhz, crowding, activity };
}

export function roomFeatures(block: Block, pressure: Pressure, outlook: Outlook): RoomFeatures {
  const features: RoomFeatures = { loads: [], context: [] };
  addChannelFeatures(block, outlook, features);
  addPressure(pressure, features);
  addOwnNetwork(block, outlook, features);
  features.context.push(
    outlook.crowding,
    outlook.activity,
    bandOf(block.primaryMhz) === '2.4' ? 0 : 1,
    Math.min(1, Math.log2(block.widthMhz / 20) / 3),
    clamp((outlook.readings.thresholdDbm + 86) / 30, 0, 1),
  );
  return features;
}

/** Nearly the value itself while that is small, and never more than 1. */
function soften(value: number): number {
  return value / (1 + value);
}

function addPressure(pressure: Pressure, { loads, context }: RoomFeatures): void {
  for (const share of pressure.airtime) loads.push(soften(2 * share));
  for (const count of pressure.unknownLoads) loads.push(soften(count / 2));
  for (const { below, centred, above, idleChance, contenders, collidingShare } of pressure.contention) {
    loads.push(
      soften(below + centred + above),
      soften(Math.max(below, above)),
      soften(2 * Math.min(below, above)),
      1 - idleChance,
      soften(contenders / 2),
      soften(3 * collidingShare),
    );
  }
  const { sensedShare, heardShare, retriedShare, logBurstShare, heaviestShare } = pressure;
  loads.push(soften(retriedShare), soften(Math.max(0, sensedShare - heardShare)), heaviestShare);
  context.push(logBurstShare / (sensedShare + 0.1) / 2);
}

function addOwnNetwork(block: Block, { current, own }: Outlook, { loads, context }: RoomFeatures): void {
  const overlap = current ? overlapMhz(current, block) / block.widthMhz : 0;
  const home = overlap === 1 ? 1 : 0;
  const collisionShare = Math.max(0, own.retryShare - USUAL_RETRY_SHARE);
  loads.push(overlap * collisionShare, home * collisionShare);
  context.push(
    Number(own.detailed),
    own.airtimeShare,
    (own.clientDbm + 48) / 20,
    (own.requiredSinrDb - 13) / 15,
    own.downlinkShare - 0.5,
    own.logBurst / 2,
    collisionShare,
    overlap * own.airtimeShare,
    home * own.airtimeShare,
  );
}
