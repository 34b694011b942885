// Lets simulation and training see the air through the decoder and meter that the daemon uses.
import type { Air } from '../../models/air.ts';
import { withoutEchoes } from '../../models/echoes.ts';
import { Meter } from '../measure/meter.ts';

export interface ObserveOptions {
  ownBssids: readonly string[];
  ownMhz: number | null;
  /** By frequency. */
  listenedSeconds: ReadonlyMap<number, number>;
}

/** One window over whole pcap streams, as a strategy gets it. */
export function observeCaptures(captures: readonly Uint8Array[], options: ObserveOptions): Air {
  const meter = new Meter();
  meter.setOwnBssids(options.ownBssids);
  meter.ownMhz = options.ownMhz;
  for (const capture of captures) meter.openStream().push(capture);
  return withoutEchoes(meter.closeWindow(options.listenedSeconds));
}
