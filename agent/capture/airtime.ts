// Gives each frame its share of a PPDU's time on air. An A-MPDU reaches a capture as separate frames,
// of which only the first is charged the preamble.
import { ppduUs, rateMbps, subframeBytes } from '../../models/radio/airtime.ts';
import { bandOf } from '../../models/radio/channel.ts';
import { ABSENT, type Frame } from './frame.ts';
import { carriesData, isControl, isGroupAddress, RECEIVER_AT } from './mac/header.ts';
import { setLegacyRate } from './radio/rate.ts';

/** No PPDU lasts longer. */
const LONGEST_PPDU_US = 10_000;
/** The host stamps the subframes of one aggregate within this time of each other. */
const SUBFRAME_SPREAD_SECONDS = 0.02;
/** One merged capture can interleave the aggregates of many channels. A prime spreads them evenly. */
const SLOTS = 61;

class Aggregate {
  open = false;
  frequencyMhz = 0;
  id = ABSENT;
  radioTime = ABSENT;
  mcs = 0;
  timeSeconds = NaN;
  bytes = 0;
  durationUs = NaN;

  isContinuedBy(frame: Frame): boolean {
    if (!this.open || frame.frequencyMhz !== this.frequencyMhz || frame.aggregateId !== this.id) return false;
    if (frame.tx.mcs !== this.mcs || this.durationUs > LONGEST_PPDU_US) return false;
    if (Math.abs(frame.timeSeconds - this.timeSeconds) > SUBFRAME_SPREAD_SECONDS) return false;
    // Some Linux drivers give no identifier, and macOS may always give 0. Subframes then share the radio's time.
    if (this.id === ABSENT) return this.radioTime > 0 && frame.radioTime === this.radioTime;
    return this.id !== 0 || frame.radioTime === this.radioTime;
  }
}

export class AirtimeAccount {
  private readonly aggregates = Array.from({ length: SLOTS }, () => new Aggregate());
  /** The rate of the latest data frame that stated one, in steps of 500 kb/s. */
  private dataRate = 108;

  charge(frame: Frame): void {
    const { tx } = frame;
    if (frame.rateAssumed) this.assumeRate(frame);
    const aggregate = this.aggregates[(frame.frequencyMhz + 7 * frame.interfaceId) % SLOTS]!;
    if (tx.phy === 'dsss' || tx.phy === 'ofdm') {
      aggregate.open = false;
      frame.continuesPpdu = false;
      frame.airtimeUs = ppduUs(tx, frame.bytes);
    } else {
      chargeSubframe(frame, aggregate);
    }
    if (!frame.rateAssumed && !frame.continuesPpdu && isUnicastData(frame))
      this.dataRate = Math.round(2 * rateMbps(tx));
  }

  /** Data goes as fast as the data before it, control at 24 Mb/s, and the rest at the band's lowest rate. */
  private assumeRate(frame: Frame): void {
    if (isUnicastData(frame)) setLegacyRate(frame, Math.max(2, this.dataRate));
    else if (isControl(frame.kind)) setLegacyRate(frame, 48);
    else setLegacyRate(frame, bandOf(frame.frequencyMhz) === '2.4' ? 2 : 12);
    frame.rateAssumed = true;
  }
}

function isUnicastData(frame: Frame): boolean {
  return carriesData(frame.kind) && !isGroupAddress(frame, RECEIVER_AT);
}

function chargeSubframe(frame: Frame, aggregate: Aggregate): void {
  frame.continuesPpdu = aggregate.isContinuedBy(frame);
  if (!frame.continuesPpdu) {
    aggregate.frequencyMhz = frame.frequencyMhz;
    aggregate.id = frame.aggregateId;
    aggregate.radioTime = frame.radioTime;
    aggregate.mcs = frame.tx.mcs;
    aggregate.bytes = aggregate.durationUs = 0;
  }
  // From VHT on, even a lone frame is sent as an aggregate.
  const plain = !frame.continuesPpdu && frame.tx.phy === 'ht' && frame.aggregateId === ABSENT;
  aggregate.bytes += plain || frame.bytes === 0 ? frame.bytes : subframeBytes(frame.bytes);
  const durationUs = ppduUs(frame.tx, aggregate.bytes);
  frame.airtimeUs = Math.max(0, durationUs - aggregate.durationUs);
  aggregate.durationUs = durationUs;
  aggregate.timeSeconds = frame.timeSeconds;
  aggregate.open = frame.subframe !== 'last';
}
