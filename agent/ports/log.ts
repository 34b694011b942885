type Write = (fields: object, message: string) => void;

/** The part of pino's logger that the agent uses. Messages are plain sentences. */
export interface Log {
  debug: Write;
  info: Write;
  warn: Write;
  error: Write;
  child(fields: object): Log;
}
