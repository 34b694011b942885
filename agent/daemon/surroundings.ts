import type { Clock } from '../ports/clock.ts';
import type { Log } from '../ports/log.ts';
import type { Store } from '../ports/store.ts';

/** What all of a daemon's radios share. */
export interface Surroundings {
  clock: Clock;
  log: Log;
  store: Store;
}
