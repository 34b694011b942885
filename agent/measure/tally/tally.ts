// Charges every frame of a window to the station that sent it. Only a station's first frame allocates.
//
// ACK and CTS frames name their receiver alone. Their sender is whoever the frame before was for, or else the
// receiver's usual peer, or else an unnamed partner. A frame's FCS is checked before it may add a station, so
// corruption makes no phantoms. So is every beacon's, unless the driver has proved that it keeps corruption out.
import type { Frame } from '../../capture/frame.ts';
import { isWholeBeacon } from '../../capture/mac/beacon.ts';
import type { FcsCheck } from '../../capture/mac/fcs.ts';
import {
  isGroupAddress,
  KIND,
  namesTransmitter,
  RECEIVER_AT,
  TRANSMITTER_AT,
} from '../../capture/mac/header.ts';
import { ChannelTally } from './channel-tally.ts';
import { addDamaged, addNamed, addUnnamed, countOrphan } from './counting.ts';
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
    const hasSender = kind !== KIND.unknown && namesTransmitter(kind);
    const hasReceiver = kind !== KIND.unknown && !isGroupAddress(frame, RECEIVER_AT);
    const sender = hasSender ? this.find(frame, TRANSMITTER_AT) : null;
    let receiver = hasReceiver ? this.find(frame, RECEIVER_AT) : null;
    const namesStranger = (hasSender && sender === null) || (hasReceiver && receiver === null);
    if (namesStranger || (kind === KIND.beacon && !(sender?.beacon && fcs.trustsDriver))) fcs.verify(frame);
    if (kind === KIND.beacon && !isWholeBeacon(frame)) frame.damaged = true;
    if (frame.damaged) {
      addDamaged(frame, channel, hasSender ? sender : (receiver?.peer ?? null));
      return;
    }
    if (hasReceiver) receiver ??= this.findOrAdd(frame, RECEIVER_AT);
    if (hasSender) addNamed(frame, channel, sender ?? this.findOrAdd(frame, TRANSMITTER_AT), receiver);
    else addUnnamed(frame, channel, receiver ? this.answererOf(frame, channel, receiver) : channel.others);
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

  private answererOf(frame: Frame, channel: ChannelTally, receiver: Station): Station {
    if (channel.asker === receiver && channel.asked) return channel.asked;
    // A CTS that answers nothing is addressed to its own sender.
    if (frame.kind !== KIND.ack) return receiver;
    countOrphan(receiver);
    return (
      receiver.peer ?? this.stations.findOrAdd(PARTNER_OF + receiver.high, receiver.low, frame.frequencyMhz)
    );
  }
}
