// The packets that a station is sending to one peer, from their first attempt to their ACK or last retry.
import type { Party } from './frame.ts';
import { Packet, type Queue } from './queue.ts';

const MAX_ATTEMPTS = 7;
const SEQUENCE_NUMBERS = 4096;

export class Outbox {
  /** The first `count` are in use. */
  readonly packets: Packet[];
  count = 0;

  private turn = 0;
  private readonly sequences: Uint16Array;

  /** QoS data is numbered per peer; other data shares one counter with the beacons. */
  constructor(
    private readonly queue: Queue,
    private readonly peers: readonly Party[],
    capacity: number,
    private readonly qos: boolean,
  ) {
    this.packets = Array.from({ length: capacity }, () => new Packet());
    this.sequences = new Uint16Array(peers.length + 1);
  }

  peer(): Party {
    return this.peers[this.turn]!;
  }

  /** When there was, or will be, something to send. */
  nextUs(): number {
    return this.count > 0 ? this.packets[0]!.arrivedUs : this.queue.nextUs();
  }

  /** Tops the retries up with new packets for an attempt. Once all are done with, the next peer has its turn. */
  fill(nowUs: number): void {
    if (this.count === 0) this.turn = (this.turn + 1) % this.peers.length;
    this.queue.catchUp(nowUs);
    while (this.count < this.packets.length && this.queue.take(this.packets[this.count]!)) {
      this.packets[this.count++]!.sequence = this.nextSequence(this.qos ? this.turn + 1 : 0);
    }
    for (let index = 0; index < this.count; index++) {
      this.packets[index]!.attempts++;
      this.packets[index]!.received = false;
    }
  }

  /** Keeps the packets that need and deserve another attempt. */
  settle(acknowledged: boolean): void {
    const { packets } = this;
    let kept = 0;
    for (let index = 0; index < this.count; index++) {
      const packet = packets[index]!;
      if ((acknowledged && packet.received) || packet.attempts >= MAX_ATTEMPTS) continue;
      packets[index] = packets[kept]!;
      packets[kept++] = packet;
    }
    this.count = kept;
  }

  nextSequence(counter = 0): number {
    return this.sequences[counter]!++ % SEQUENCE_NUMBERS;
  }
}
