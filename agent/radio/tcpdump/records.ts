// Cuts tcpdump's output at record boundaries, so that two streams can be merged into one.
import { SNAP_BYTES } from '../frame-source.ts';

const FILE_HEADER_BYTES = 24;
const RECORD_HEADER_BYTES = 16;
const MAGIC = 0xa1b2c3d4;

export interface RecordSink {
  /** The pcap file header, with a snap length that fits the records of every stream. */
  header(bytes: Uint8Array): void;
  /** One or more whole records, and the length of the longest radiotap header among them. */
  records(bytes: Uint8Array, longestRadiotapBytes: number): void;
}

export class RecordSplitter {
  count = 0;
  private rest: Buffer = Buffer.alloc(0);
  /** Many routers are big-endian. Undefined until the file header has come. */
  private littleEndian: boolean | undefined;

  constructor(private readonly sink: RecordSink) {}

  /** Throws if the bytes are not what tcpdump writes. */
  push(chunk: Uint8Array): void {
    const bytes = Buffer.concat([this.rest, chunk]);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let start = 0;
    if (this.littleEndian === undefined) {
      this.rest = bytes;
      if (bytes.length < FILE_HEADER_BYTES) return;
      this.littleEndian = view.getUint32(0, true) === MAGIC;
      if (view.getUint32(0, this.littleEndian) !== MAGIC) {
        throw new Error(
          "tcpdump's output is no capture. Check that the login shell prints nothing of its own",
        );
      }
      view.setUint32(16, SNAP_BYTES, this.littleEndian);
      this.sink.header(bytes.subarray(0, FILE_HEADER_BYTES));
      start = FILE_HEADER_BYTES;
    }

    let end = start;
    let longestRadiotapBytes = 0;
    while (end + RECORD_HEADER_BYTES <= bytes.length) {
      const capturedBytes = view.getUint32(end + 8, this.littleEndian);
      if (capturedBytes > SNAP_BYTES) throw new Error("tcpdump's output is damaged");
      const frame = end + RECORD_HEADER_BYTES;
      if (frame + capturedBytes > bytes.length) break;
      if (capturedBytes >= 4)
        longestRadiotapBytes = Math.max(longestRadiotapBytes, bytes.readUInt16LE(frame + 2));
      end = frame + capturedBytes;
      this.count++;
    }
    this.rest = bytes.subarray(end);
    if (end > start) this.sink.records(bytes.subarray(start, end), longestRadiotapBytes);
  }
}
