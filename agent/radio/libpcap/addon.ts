// The native half of the `pcap` package. Its JavaScript half allocates for every frame, wakes for every
// block and hides errors, so it is left out.
import { createRequire } from 'node:module';

const BINDING = 'pcap/build/Release/pcap_binding.node';

export interface PcapSession {
  /** Returns the link type's name. */
  open_live(
    device: string,
    filter: string,
    bufferBytes: number,
    snapBytes: number,
    dumpFile: string,
    onFrame: () => void,
    setMonitorMode: boolean,
    timeoutMs: number,
    onWarning: () => void,
    promiscuous: boolean,
  ): string;
  /** For each waiting frame, fills both buffers and calls `onFrame`. Returns a negative number on error. */
  dispatch(frame: Buffer, recordHeader: Buffer): number;
  stats(): { ps_drop: number };
}

/** Whether the optional addon was built. It is not loaded. */
export function hasLibpcap(): boolean {
  try {
    createRequire(import.meta.url).resolve(BINDING);
    return true;
  } catch {
    return false;
  }
}

export function createSession(): PcapSession {
  const binding = createRequire(import.meta.url)(BINDING) as { PcapSession: new () => PcapSession };
  return new binding.PcapSession();
}
