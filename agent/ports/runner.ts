/** Runs outside programs, here or on a router. Arguments are passed as they are, never interpreted by a shell. */
export interface Runner {
  /** Resolves with any exit code. Rejects if the program is missing, unreachable or over its time limit. */
  run(program: string, args: readonly string[], options?: { timeoutMs?: number }): Promise<RunResult>;
  /** Starts a lasting program. It does not outlive this process. A chunk is only valid during the call. */
  start(program: string, args: readonly string[], output: ProgramOutput): RunningProgram;
  close(): Promise<void>;
}

export interface RunResult {
  code: number;
  stdout: string;
  stderr: string;
}

export interface ProgramOutput {
  stdout(chunk: Uint8Array): void;
  stderrLine(line: string): void;
}

export interface RunningProgram {
  /** Resolves, never rejects, with how it ended in plain words. */
  ended: Promise<string>;
  stop(): Promise<void>;
}
