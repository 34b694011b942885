// What each kind of frame adds to its sender's counters, and shows of who belongs with whom.
import { ABSENT, FCS_BYTES, type Frame, NO_SIGNAL } from '../../capture/frame.ts';
import { Beacon } from '../../capture/mac/beacon.ts';
import {
  carriesData,
  FROM_DS,
  isControl,
  isData,
  isGroupAddress,
  KIND,
  RETRY,
  THIRD_ADDRESS_AT,
  TO_DS,
} from '../../capture/mac/header.ts';
import type { ChannelTally } from './channel-tally.ts';
import { followSequence } from './sequence.ts';
import { addressHalf, type Station } from './station.ts';

/** A frame that names its sender. A group frame has no receiver. */
export function addNamed(
  frame: Frame,
  channel: ChannelTally,
  sender: Station,
  receiver: Station | null,
): void {
  const { kind } = frame;
  sender.addAirtime(frame);
  sender.addSignal(frame);
  if (frame.transmitted) sender.local = true;
  if (isData(kind)) addData(frame, channel, sender, receiver);
  else if (isControl(kind)) addControl(frame, channel, sender, receiver);
  else addManagement(frame, sender);
  channel.asker = receiver !== null && kind !== KIND.blockAck ? sender : null;
  channel.asked = receiver;
}

export function addUnnamed(frame: Frame, channel: ChannelTally, likelySender: Station): void {
  likelySender.addAirtime(frame);
  likelySender.addSignal(frame);
  channel.asker = null;
}

/** An address that matches a known station has most likely survived the damage. */
export function addDamaged(frame: Frame, channel: ChannelTally, sender: Station | null): void {
  const charged = sender ?? channel.garbled;
  charged.addAirtime(frame);
  charged.damagedFrames++;
  if (!sender) charged.addSignal(frame);
  // One bad subframe does not undo an aggregate.
  if (!frame.continuesPpdu) channel.asker = null;
}

/** A radio reports what it sent only after the answer has come. */
export function countOrphan(receiver: Station): void {
  if (!receiver.local) receiver.orphanAcks++;
}

function addData(frame: Frame, channel: ChannelTally, sender: Station, receiver: Station | null): void {
  if (carriesData(frame.kind)) {
    sender.dataFrames++;
    sender.dataAirtimeUs += frame.airtimeUs;
    sender.dataBytes += frame.bytes;
    if (frame.flags & RETRY) sender.retriedFrames++;
    if (receiver === null || followSequence(frame, sender, receiver, channel.silences)) {
      sender.freshBytes += Math.max(0, frame.bytes - frame.headerBytes - FCS_BYTES);
    }
  }
  if (receiver === null || !carriesData(frame.kind)) sender.framesSinceData++;
  const direction = frame.flags & (TO_DS | FROM_DS);
  const accessPoint = direction === FROM_DS ? sender : direction === TO_DS ? receiver : null;
  if (accessPoint !== null) {
    sender.joinNetworkOf(accessPoint);
    receiver?.joinNetworkOf(accessPoint);
  } else if (direction === 0) joinNamedNetwork(frame, sender);
  if (receiver !== null) pair(sender, receiver);
}

function addControl(frame: Frame, channel: ChannelTally, sender: Station, receiver: Station | null): void {
  if (receiver === null) return;
  if (frame.kind === KIND.blockAck && channel.asker !== receiver) countOrphan(receiver);
  pair(sender, receiver);
}

function addManagement(frame: Frame, sender: Station): void {
  sender.framesSinceData++;
  // Clients probe and query networks that they have not joined.
  if (frame.kind === KIND.beacon || (sender.bssidHigh === ABSENT && frame.kind !== KIND.probeRequest)) {
    joinNamedNetwork(frame, sender);
  }
  if (frame.kind !== KIND.beacon) return;
  (sender.beacon ??= new Beacon()).read(frame);
  sender.beacons++;
  if (frame.signalDbm === NO_SIGNAL || frame.transmitted) return;
  sender.beaconSignalSumDbm += frame.signalDbm;
  sender.beaconSignalReadings++;
}

function joinNamedNetwork(frame: Frame, sender: Station): void {
  if (frame.kind !== KIND.beacon && isGroupAddress(frame, THIRD_ADDRESS_AT)) return;
  sender.bssidHigh = addressHalf(frame, THIRD_ADDRESS_AT);
  sender.bssidLow = addressHalf(frame, THIRD_ADDRESS_AT + 3);
}

function pair(sender: Station, receiver: Station): void {
  sender.peer = receiver;
  receiver.peer = sender;
}
