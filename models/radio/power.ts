/** Turns dBm into mW, or dB into a ratio. Powers add and average only in this form. */
export function fromDb(decibels: number): number {
  return 10 ** (decibels / 10);
}

export function toDb(linear: number): number {
  return 10 * Math.log10(linear);
}
