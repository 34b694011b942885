// What the capture helper tells the daemon over the IPC channel. The daemon's only message asks for a drain.
export type HelperMessage =
  | { type: 'dropped'; frames: number }
  /** Sent at start-up and after each drain: all that was heard lies within the stream's first `bytes`. */
  | { type: 'delivered'; bytes: number }
  | { type: 'failed'; why: string };
