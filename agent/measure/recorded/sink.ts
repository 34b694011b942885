import { counted } from '../../../models/wording.ts';
import type { FrameSink } from '../../capture/decoder.ts';
import { MAX_STATIONS } from '../meter.ts';
import type { WindowOptions } from './window-cutter.ts';

export const OVERFLOW_WARNING = `Heard more than ${counted(MAX_STATIONS, 'address', 'addresses')}, so the quietest count as airtime but not as networks.`;

/** Frames that state no channel can be placed when the user says that only one was recorded. */
export function sinkFor({ listenedMhz, ownMhz }: WindowOptions, add: FrameSink['add']): FrameSink {
  return { fallbackMhz: listenedMhz.length === 1 ? listenedMhz[0]! : null, ownMhz, add };
}
