import type { Frame } from '../frame.ts';
import { checkRecordSize, CorruptCapture, type Format, type RecordSink } from './format.ts';

const MAX_BLOCK_BYTES = 16 * 1024 * 1024;
const MAX_INTERFACES = 1024;

const SECTION = 0x0a0d0d0a;
const INTERFACE = 1;
const OBSOLETE_PACKET = 2;
const SIMPLE_PACKET = 3;
const ENHANCED_PACKET = 6;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const RESOLUTION_OPTION = 9;
const OFFSET_OPTION = 14;
/** Type, length, and the length again at the end. */
const EMPTY_BLOCK_BYTES = 12;
/** The year 2106, where pcap's time ends too. */
const LATEST_SECONDS = 2 ** 32;

interface Interface {
  linkType: number;
  snapBytes: number;
  ticksPerSecond: number;
  offsetSeconds: number;
}

export function startsPcapng(view: DataView, at: number): boolean {
  return view.getInt32(at) === SECTION;
}

/** Each section has its own byte order and interfaces. Blocks of other types are skipped. */
export class Pcapng implements Format {
  private little = true;
  private interfaces: Interface[] = [];

  constructor(
    private readonly frame: Frame,
    private readonly sink: RecordSink,
  ) {
    // Simple packets have no time of their own, and keep that of the record before.
    frame.timeSeconds = 0;
  }

  unitBytes(view: DataView, at: number, available: number): number {
    if (available < EMPTY_BLOCK_BYTES) return EMPTY_BLOCK_BYTES;
    if (startsPcapng(view, at)) this.readByteOrder(view, at);
    const bytes = view.getUint32(at + 4, this.little);
    if (bytes < EMPTY_BLOCK_BYTES || bytes > MAX_BLOCK_BYTES) {
      throw new CorruptCapture(
        `a block claims ${bytes} bytes, outside ${EMPTY_BLOCK_BYTES} to ${MAX_BLOCK_BYTES}`,
      );
    }
    // Some old writers leave the padding out of the length.
    return (bytes + 3) & ~3;
  }

  read(view: DataView, at: number, bytes: number): void {
    const { little } = this;
    if (view.getInt32(at + 4, little) !== view.getInt32(at + bytes - 4, little)) {
      throw new CorruptCapture('the two lengths of a block differ');
    }
    const body = at + 8;
    const end = at + bytes - 4;
    const type = view.getInt32(at, little);
    if (type === ENHANCED_PACKET || type === OBSOLETE_PACKET) this.readPacket(view, body, end, type);
    else if (type === SIMPLE_PACKET) this.readSimplePacket(view, body, end);
    else if (type === INTERFACE) this.readInterface(view, body, end);
    else if (type === SECTION) this.interfaces = [];
  }

  private readByteOrder(view: DataView, at: number): void {
    this.little = view.getInt32(at + 8, true) === BYTE_ORDER_MAGIC;
    if (view.getInt32(at + 8, this.little) !== BYTE_ORDER_MAGIC) {
      throw new CorruptCapture('a section header has no byte-order mark');
    }
  }

  private readInterface(view: DataView, body: number, end: number): void {
    const { little } = this;
    checkFits(body + 8, end);
    if (this.interfaces.length === MAX_INTERFACES) {
      throw new CorruptCapture(`it describes more than the limit of ${MAX_INTERFACES} interfaces`);
    }
    const described = {
      linkType: view.getUint16(body, little),
      snapBytes: view.getUint32(body + 4, little),
      ticksPerSecond: 1e6,
      offsetSeconds: 0,
    };
    for (let at = body + 8; at + 4 <= end;) {
      const [code, length] = [view.getUint16(at, little), view.getUint16(at + 2, little)];
      if (code === 0 || at + 4 + length > end) break;
      if (code === RESOLUTION_OPTION && length === 1) {
        const exponent = view.getUint8(at + 4);
        described.ticksPerSecond = exponent & 0x80 ? 2 ** (exponent & 0x7f) : 10 ** exponent;
      } else if (code === OFFSET_OPTION && length === 8) {
        described.offsetSeconds = Number(view.getBigInt64(at + 4, little));
      }
      at += 4 + ((length + 3) & ~3);
    }
    this.interfaces.push(described);
  }

  private readPacket(view: DataView, body: number, end: number, type: number): void {
    const { frame, little } = this;
    checkFits(body + 20, end);
    const source = this.select(
      type === ENHANCED_PACKET ? view.getUint32(body, little) : view.getUint16(body, little),
    );
    const captured = view.getUint32(body + 12, little);
    checkRecordSize(captured);
    checkFits(body + 20 + captured, end);
    const ticks = view.getUint32(body + 4, little) * 2 ** 32 + view.getUint32(body + 8, little);
    const seconds = source.offsetSeconds + ticks / source.ticksPerSecond;
    if (seconds >= 0 && seconds < LATEST_SECONDS) frame.timeSeconds = seconds;
    frame.place(body + 20, captured, view.getInt32(body + 16, little));
    this.sink.record(source.linkType);
  }

  private readSimplePacket(view: DataView, body: number, end: number): void {
    checkFits(body + 4, end);
    const source = this.select(0);
    const original = view.getUint32(body, this.little);
    const captured = Math.min(original, end - body - 4, source.snapBytes || original);
    checkRecordSize(captured);
    this.frame.place(body + 4, captured, original);
    this.sink.record(source.linkType);
  }

  private select(id: number): Interface {
    const source = this.interfaces[id];
    if (!source) throw new CorruptCapture(`a record names interface ${id}, which was never described`);
    this.frame.interfaceId = id;
    return source;
  }
}

function checkFits(contentEnd: number, blockEnd: number): void {
  if (contentEnd > blockEnd) throw new CorruptCapture('a block is shorter than its content');
}
