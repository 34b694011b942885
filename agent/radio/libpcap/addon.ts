// The native half of the `pcap` package. Its JavaScript half allocates for every frame, wakes for every
// block and hides errors, so it is left out.
import { createRequire } from 'node:module';

const BINDING = 'pcap/build/Release/pcap_binding.node';

interface PcapSession {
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

/** Whether the optional addon is built, and for this version of Node. */
export function hasLibpcap(): boolean {
  try {
    loadAddon();
    return true;
  } catch {
    return false;
  }
}

export function loadAddon(): { PcapSession: new () => PcapSession } {
  return createRequire(import.meta.url)(BINDING) as ReturnType<typeof loadAddon>;
}
