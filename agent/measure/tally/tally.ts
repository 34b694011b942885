// Charges every frame of a window to the station that sent it. Only a station's first frame allocates.
//
// ACK and CTS frames name their receiver alone. Their sender is whoever the frame before was for, or else the
// receiver's usual peer, or else an unnamed partner. A frame's FCS is checked before it may add a station or
// describe a network, so corruption makes no phantoms.
import { ABSENT, FCS_BYTES, type Frame, NO_SIGNAL } from '../../capture/frame.ts';
import { Beacon, isWholeBeacon } from '../../capture/mac/beacon.ts';
import type { FcsCheck } from '../../capture/mac/fcs.ts';
import {
  carriesData,
  FROM_DS,
  isControl,
  isData,
  isGroupAddress,
  KIND,
  namesTransmitter,
  RECEIVER_AT,
  RETRY,
  THIRD_ADDRESS_AT,
  TO_DS,
  TRANSMITTER_AT,
} from '../../capture/mac/header.ts';
import { ChannelTally } from './channel-tally.ts';
import { followSequence } from './sequence.ts';
import { StationTable } from './station-table.ts';
import { addressHalf, PARTNER_OF, type Station } from './station.ts';

/** Control frames may set the group bit of their sender's address, to signal their width. */
const WITHOUT_GROUP_BIT = 0xfeffff;

export class Tally {
  readonly stations = new StationTable();
  readonly channels = new Map<number, ChannelTally>();
  private latest: ChannelTally | null = null;

  add(frame: Frame, fcs: FcsCheck): void {
    const channel = this.channelOf(frame);
    channel.advanceTo(frame);
    const { kind } = frame;
    if (kind === KIND.unknown) return this.addUnnamed(frame, channel);
    const named = namesTransmitter(kind);
    const toGroup = isGroupAddress(frame, RECEIVER_AT);
    let sender = named ? this.find(frame, TRANSMITTER_AT) : null;
    let receiver = toGroup ? null : this.find(frame, RECEIVER_AT);
    if ((named && sender === null) || (!toGroup && receiver === null) || kind === KIND.beacon)
      fcs.verify(frame);
    if (kind === KIND.beacon && !isWholeBeacon(frame)) frame.damaged = true;
    if (frame.damaged)
      return this.addDamaged(frame, channel, sender ?? (named ? null : (receiver?.peer ?? null)));

    if (!toGroup) receiver ??= this.findOrAdd(frame, RECEIVER_AT);
    if (!named) return receiver ? this.addAnswer(frame, channel, receiver) : this.addUnnamed(frame, channel);
    sender ??= this.findOrAdd(frame, TRANSMITTER_AT);
    sender.addAirtime(frame);
    sender.addSignal(frame);
    if (frame.transmitted) sender.local = true;
    if (isData(kind)) addData(frame, channel, sender, receiver);
    else if (isControl(kind)) addControl(frame, channel, sender, receiver);
    else addManagement(frame, sender);
    channel.asker = receiver && kind !== KIND.blockAck ? sender : null;
    channel.asked = receiver;
  }

  /** Keeps these stations. The rest lose their names, and their channels keep their airtime. */
  shrinkTo(kept: ReadonlySet<Station>): void {
    for (const station of this.stations.all) {
      if (!kept.has(station)) this.channels.get(station.frequencyMhz)!.others.absorb(station);
      else if (station.peer && !kept.has(station.peer)) station.peer = null;
    }
    for (const channel of this.channels.values()) channel.asker = channel.asked = null;
    this.stations.keepOnly([...kept]);
  }

  clear(): void {
    this.stations.keepOnly([]);
    this.channels.clear();
    this.latest = null;
  }

  private channelOf(frame: Frame): ChannelTally {
    const { frequencyMhz } = frame;
    if (this.latest?.frequencyMhz === frequencyMhz) return this.latest;
    let channel = this.channels.get(frequencyMhz);
    if (!channel)
      this.channels.set(frequencyMhz, (channel = new ChannelTally(frequencyMhz, frame.timeSeconds)));
    return (this.latest = channel);
  }

  private find(frame: Frame, at: number): Station | null {
    return this.stations.find(
      addressHalf(frame, at) & WITHOUT_GROUP_BIT,
      addressHalf(frame, at + 3),
      frame.frequencyMhz,
    );
  }

  private findOrAdd(frame: Frame, at: number): Station {
    const high = addressHalf(frame, at) & WITHOUT_GROUP_BIT;
    return this.stations.findOrAdd(high, addressHalf(frame, at + 3), frame.frequencyMhz);
  }

  private addUnnamed(frame: Frame, channel: ChannelTally): void {
    if (frame.damaged) return this.addDamaged(frame, channel, null);
    channel.others.addAirtime(frame);
    channel.others.addSignal(frame);
    channel.asker = null;
  }

  /** An address that matches a known station has most likely survived the damage. */
  private addDamaged(frame: Frame, channel: ChannelTally, sender: Station | null): void {
    const charged = sender ?? channel.garbled;
    charged.addAirtime(frame);
    charged.damagedFrames++;
    if (!sender) charged.addSignal(frame);
    // One bad subframe does not undo an aggregate.
    if (frame.startsPpdu) channel.asker = null;
  }

  private addAnswer(frame: Frame, channel: ChannelTally, receiver: Station): void {
    let sender = channel.asker === receiver ? channel.asked : null;
    if (!sender && frame.kind === KIND.ack) {
      countOrphan(receiver);
      sender =
        receiver.peer ??
        this.stations.findOrAdd(PARTNER_OF + receiver.high, receiver.low, frame.frequencyMhz);
    }
    // A CTS that answers nothing is addressed to its own sender.
    sender ??= receiver;
    sender.addAirtime(frame);
    sender.addSignal(frame);
    channel.asker = null;
  }
}

/** A radio reports what it sent only after the answer has come. */
function countOrphan(receiver: Station): void {
  if (!receiver.local) receiver.orphanAcks++;
}

function addData(frame: Frame, channel: ChannelTally, sender: Station, receiver: Station | null): void {
  if (carriesData(frame.kind)) {
    sender.dataFrames++;
    sender.dataAirtimeUs += frame.airtimeUs;
    sender.dataBytes += frame.bytes;
    if (frame.flags & RETRY) sender.retriedFrames++;
    if (!receiver || followSequence(frame, sender, receiver, channel.silences)) {
      sender.freshBytes += Math.max(0, frame.bytes - frame.headerBytes - FCS_BYTES);
    }
  }
  if (!receiver || !carriesData(frame.kind)) sender.framesSinceData++;
  const direction = frame.flags & (TO_DS | FROM_DS);
  const accessPoint = direction === FROM_DS ? sender : direction === TO_DS ? receiver : null;
  if (accessPoint) {
    sender.joinNetworkOf(accessPoint);
    receiver?.joinNetworkOf(accessPoint);
  } else if (direction === 0) joinNamedNetwork(frame, sender);
  if (receiver) pair(sender, receiver);
}

function addControl(frame: Frame, channel: ChannelTally, sender: Station, receiver: Station | null): void {
  if (!receiver) return;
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
