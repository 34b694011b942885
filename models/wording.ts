// Numbers as they appear in reasons and messages.

export function percent(share: number): string {
  return `${Math.round(share * 100)} %`;
}

/** "1 network", "3 networks". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${String(count).replace(/(?<!\.\d*)\B(?=(\d{3})+\b)/g, ',')} ${count === 1 ? noun : plural}`;
}

/** "45 s", "12 min", "3 h", "2 days". */
export function duration(seconds: number): string {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 2 * 3600) return `${Math.round(seconds / 60)} min`;
  if (seconds < 2 * 86_400) return `${Math.round(seconds / 3600)} h`;
  return `${Math.round(seconds / 86_400)} days`;
}
