import type { Frame } from '../frame.ts';
import { checkLinkType } from '../radio/link.ts';
import { checkRecordSize, type Format, type RecordSink } from './format.ts';

const FILE_HEADER_BYTES = 24;
const MICROSECOND_MAGIC = 0xa1b2c3d4;
const NANOSECOND_MAGIC = 0xa1b23c4d;
/** Kuznetzov's variant, which some routers write, has longer record headers. */
const MODIFIED_MAGIC = 0xa1b2cd34;

function isMagic(word: number): boolean {
  return word === MICROSECOND_MAGIC || word === NANOSECOND_MAGIC || word === MODIFIED_MAGIC;
}

export function startsPcap(view: DataView, at: number): boolean {
  // This is asked of every record, and one look rules out nearly all.
  const word = view.getInt32(at);
  if (word >>> 16 !== 0xa1b2 && (word & 0xffff) !== 0xb2a1) return false;
  return isMagic(view.getUint32(at, true)) || isMagic(view.getUint32(at, false));
}

/** The classic format. A file header may come again in place of a record, as it does after `cat a.pcap b.pcap`. */
export class Pcap implements Format {
  private bigEndian = false;
  private ticksPerSecond = 1e6;
  private recordHeaderBytes = 16;
  private linkType = 0;

  constructor(
    private readonly frame: Frame,
    private readonly sink: RecordSink,
  ) {}

  unitBytes(view: DataView, at: number, available: number): number {
    if (available < 16) return 16;
    if (startsPcap(view, at)) return FILE_HEADER_BYTES;
    const captured = view.getUint32(at + 8, !this.bigEndian);
    checkRecordSize(captured);
    return this.recordHeaderBytes + captured;
  }

  read(view: DataView, at: number, bytes: number): void {
    if (bytes === FILE_HEADER_BYTES && startsPcap(view, at)) this.readFileHeader(view, at);
    else this.readRecord(view, at, bytes);
  }

  private readRecord(view: DataView, at: number, bytes: number): void {
    const { frame } = this;
    const little = !this.bigEndian;
    frame.timeSeconds = view.getUint32(at, little) + view.getUint32(at + 4, little) / this.ticksPerSecond;
    frame.place(at + this.recordHeaderBytes, bytes - this.recordHeaderBytes, view.getInt32(at + 12, little));
    this.sink.record(this.linkType);
  }

  private readFileHeader(view: DataView, at: number): void {
    this.bigEndian = isMagic(view.getUint32(at));
    const magic = view.getUint32(at, !this.bigEndian);
    this.ticksPerSecond = magic === NANOSECOND_MAGIC ? 1e9 : 1e6;
    this.recordHeaderBytes = magic === MODIFIED_MAGIC ? 24 : 16;
    // The upper half describes an Ethernet FCS.
    this.linkType = view.getUint32(at + 20, !this.bigEndian) & 0xffff;
    checkLinkType(this.linkType);
  }
}
