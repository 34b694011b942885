import { InputError } from '../../../models/errors.ts';
import { MAX_RECORD_BYTES } from '../frame.ts';

/** A container is a run of units: headers, records and blocks. */
export interface Format {
  /** The size of the unit at `at`. While too few bytes are there to tell, how many it takes to learn more. */
  unitBytes(view: DataView, at: number, available: number): number;
  /** Takes in one whole unit. */
  read(view: DataView, at: number, bytes: number): void;
}

/** Called when the container has put a record's bytes and time into the stream's Frame. */
export interface RecordSink {
  record(linkType: number): void;
}

/** The container is broken from here on. The records before this point are good. */
export class CorruptCapture extends InputError {
  constructor(readonly fault: string) {
    super(`The capture is corrupt: ${fault}. Record it again, or repair it with pcapfix.`);
  }
}

export function checkRecordSize(bytes: number): void {
  if (bytes > MAX_RECORD_BYTES) {
    throw new CorruptCapture(`a record claims ${bytes} bytes, and the limit is ${MAX_RECORD_BYTES}`);
  }
}
