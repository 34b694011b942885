// Counts the data frames that we did not hear, by gaps in sequence numbers.
//
// QoS data is numbered per receiver and traffic identifier, so both directions' counters are kept with the client.
// Other data shares one counter with its sender's management and group frames, and those that we heard are taken
// off the gap. Repeats of a frame that we missed leave no trace.
import { ABSENT, type Frame } from '../../capture/frame.ts';
import { FROM_DS, RETRY, sequenceNumber, TO_DS, trafficId } from '../../capture/mac/header.ts';
import type { Station } from './station.ts';

const MODULUS = 4096;
/** A longer jump is a restarted counter or a corrupt frame. */
const LONGEST_GAP = 512;
/** How far back a repeat can lie: the largest usual block-ack window. */
const LONGEST_REPEAT = 256;
/** With more beacons than this between two data frames, the gap is mostly beacons that we missed. */
const MOST_FRAMES_BETWEEN = 10;
const DOWNLINK_SLOTS = 8;
const SHARED_SLOT = 16;

/** Takes in a unicast data frame, and returns false if it repeats an earlier one. */
export function followSequence(frame: Frame, sender: Station, receiver: Station, silences: number): boolean {
  const id = trafficId(frame);
  const downlink = id !== ABSENT && (frame.flags & (TO_DS | FROM_DS)) === FROM_DS;
  const slots = ((downlink ? receiver : sender).sequences ??= new Array<number>(SHARED_SLOT + 1).fill(
    ABSENT,
  ));
  const slot = id === ABSENT ? SHARED_SLOT : id + (downlink ? DOWNLINK_SLOTS : 0);
  const between = id === ABSENT ? sender.framesSinceData : 0;
  const sameLink = id === ABSENT || downlink || sender.peer === receiver;
  if (id === ABSENT) sender.framesSinceData = 0;

  // A slot holds the latest number, and above it the count of silences at that time.
  const previous = slots[slot]!;
  const number = sequenceNumber(frame);
  const era = silences & 0xffff;
  const step = (number - previous) & (MODULUS - 1);
  if (previous !== ABSENT && sameLink) {
    if (step === 0 || step >= MODULUS - LONGEST_REPEAT) {
      if (frame.flags & RETRY) return false;
    } else if (step <= LONGEST_GAP && between <= MOST_FRAMES_BETWEEN) {
      const missed = Math.max(0, step - 1 - between);
      if (previous >> 12 === era) sender.missedFrames += missed;
      else sender.missedInSilence += missed;
    }
  }
  slots[slot] = (era << 12) | number;
  return true;
}
