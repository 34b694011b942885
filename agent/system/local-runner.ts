// Runs programs on this machine, each in a process group of its own that ends when we do, even by SIGKILL.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { constants as osConstants } from 'node:os';
import { delimiter, join } from 'node:path';
import { messageOf } from '../../models/errors.ts';
import { duration } from '../../models/wording.ts';
import type { ProgramOutput, Runner, RunningProgram, RunResult } from '../ports/runner.ts';
import { lineSplitter } from './lines.ts';

const DEFAULT_TIMEOUT_MS = 10_000;
const STOP_GRACE_MS = 2000;
export const MAX_OUTPUT_BYTES = 8 << 20;
/** An unprivileged user's PATH lacks these, and `iw` and `hostapd_cli` live there. */
const SYSTEM_FOLDERS = ['/usr/local/sbin', '/usr/local/bin', '/usr/sbin', '/usr/bin', '/sbin', '/bin'];

// Node cannot ask for a signal at its own death. So a guard reads descriptor 3, which closes when we
// die, and then ends the group. The program and its arguments are only ever "$@", never script text.
const TETHER = `
{ trap '' TERM; read -r _ <&3; kill 0; sleep 1; kill -KILL 0; } >/dev/null 2>&1 &
trap : TERM
exec 3<&- 4>&2 2>/dev/null
(exec "$@" 2>&4 4>&-)
code=$?
kill -KILL $!
wait
exit $code`;

interface Child extends RunningProgram {
  /** Resolves with the exit code, as a shell reports it, once all output has been read. */
  exitCode: Promise<number>;
  process: ChildProcessWithoutNullStreams;
}

export function findProgram(name: string): string | null {
  const paths = name.includes('/') ? [name] : searchPath().map((folder) => join(folder, name));
  return paths.find(isExecutable) ?? null;
}

export function createLocalRunner(): Runner {
  const children = new Set<Child>();
  const launch = (program: string, args: readonly string[]): Child => {
    const child = spawnTethered(program, args);
    children.add(child);
    void child.ended.then(() => children.delete(child));
    return child;
  };
  return {
    run: async (program, args, options) =>
      collect(program, launch(program, args), options?.timeoutMs ?? DEFAULT_TIMEOUT_MS),
    start(program, args, output) {
      try {
        return follow(launch(program, args), output);
      } catch (error) {
        return { ended: Promise.resolve(messageOf(error)), stop: () => Promise.resolve() };
      }
    },
    async close() {
      await Promise.all([...children].map((child) => child.stop()));
    },
  };
}

function spawnTethered(program: string, args: readonly string[]): Child {
  const path = findProgram(program);
  if (path === null) throw new Error(`${program} is not installed. Install it, or add its folder to PATH.`);
  const child = spawn('/bin/sh', ['-c', TETHER, 'chanpilot', path, ...args], {
    detached: true,
    env: { ...process.env, LC_ALL: 'C', PATH: searchPath().join(delimiter) },
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
  });
  const exitCode = new Promise<number>((resolve, reject) => {
    child.on('error', (error) => reject(new Error(`${program} could not be started: ${error.message}.`)));
    child.on('close', (code, signal) => resolve(code ?? 128 + (signal ? osConstants.signals[signal] : 0)));
  });
  const ended = exitCode.then((code) => describeExit(program, code), messageOf);
  const signalGroup = (signal: NodeJS.Signals): void => {
    if (child.pid !== undefined && child.exitCode === null && child.signalCode === null) {
      process.kill(-child.pid, signal);
    }
  };
  const stop = async (): Promise<void> => {
    signalGroup('SIGTERM');
    const force = setTimeout(() => {
      signalGroup('SIGKILL');
      for (const stream of child.stdio) stream?.destroy();
    }, STOP_GRACE_MS);
    await ended;
    clearTimeout(force);
  };
  return { process: child, exitCode, ended, stop };
}

function collect(program: string, child: Child, timeoutMs: number): Promise<RunResult> {
  return new Promise((resolve, reject) => {
    const abandon = (why: string): void => {
      reject(new Error(`${program} ${why}, and was stopped.`));
      void child.stop();
    };
    const timer = setTimeout(() => abandon(`did not finish within ${duration(timeoutMs / 1000)}`), timeoutMs);
    const chunks = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
    let bytes = 0;
    for (const name of ['stdout', 'stderr'] as const) {
      child.process[name].on('data', (chunk: Buffer) => {
        bytes += chunk.length;
        if (bytes <= MAX_OUTPUT_BYTES) return chunks[name].push(chunk);
        child.process[name].destroy();
        abandon(`printed more than ${MAX_OUTPUT_BYTES >> 20} MiB`);
      });
    }
    child.process.stdin.destroy();
    const text = (name: keyof typeof chunks): string => Buffer.concat(chunks[name]).toString();
    child.exitCode
      .then((code) => resolve({ code, stdout: text('stdout'), stderr: text('stderr') }), reject)
      .finally(() => clearTimeout(timer));
  });
}

/** Standard input stays open and silent, so a program may take its end as ours. */
function follow(child: Child, output: ProgramOutput): RunningProgram {
  const stderr = lineSplitter((line) => output.stderrLine(line));
  child.process.stdout.on('data', (chunk: Buffer) => output.stdout(chunk));
  child.process.stderr.on('data', stderr.push).on('end', stderr.end);
  return { ended: child.ended, stop: () => child.stop() };
}

function describeExit(program: string, code: number): string {
  const signal = Object.entries(osConstants.signals).find(([, number]) => number === code - 128)?.[0];
  return signal ? `${program} was ended by ${signal}.` : `${program} exited with code ${code}.`;
}

function searchPath(): string[] {
  return [...new Set([...(process.env.PATH ?? '').split(delimiter).filter(Boolean), ...SYSTEM_FOLDERS])];
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
