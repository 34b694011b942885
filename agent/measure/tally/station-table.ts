import { Station } from './station.ts';

const BUCKET_BITS = 11;

/** Stations by address and frequency. A Map would need a new key for every frame. */
export class StationTable {
  /** In the order of their first frames. */
  all: Station[] = [];
  private readonly buckets = new Array<Station | null>(1 << BUCKET_BITS).fill(null);
  /** Secret, so that forged addresses cannot be aimed at one bucket. No result depends on it. */
  private readonly multiplier = Math.floor(Math.random() * 2 ** 29) | 0x20000001;

  find(high: number, low: number, frequencyMhz: number): Station | null {
    let station = this.buckets[this.bucketOf(high, low, frequencyMhz)] as Station | null;
    while (
      station !== null &&
      (station.low !== low || station.high !== high || station.frequencyMhz !== frequencyMhz)
    ) {
      station = station.next;
    }
    return station;
  }

  findOrAdd(high: number, low: number, frequencyMhz: number): Station {
    return this.find(high, low, frequencyMhz) ?? this.insert(new Station(high, low, frequencyMhz));
  }

  keepOnly(stations: readonly Station[]): void {
    for (const { high, low, frequencyMhz } of this.all)
      this.buckets[this.bucketOf(high, low, frequencyMhz)] = null;
    this.all = [];
    for (const station of stations) this.insert(station);
  }

  private insert(station: Station): Station {
    const bucket = this.bucketOf(station.high, station.low, station.frequencyMhz);
    station.next = this.buckets[bucket] as Station | null;
    this.buckets[bucket] = station;
    this.all.push(station);
    return station;
  }

  private bucketOf(high: number, low: number, frequencyMhz: number): number {
    const { multiplier } = this;
    return (
      Math.imul(Math.imul(high, multiplier) ^ (low + (frequencyMhz << 17)), multiplier) >>> (32 - BUCKET_BITS)
    );
  }
}
