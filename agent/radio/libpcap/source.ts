// Live capture through libpcap: starts a helper process for the interface and watches over it.
import { fork } from 'node:child_process';
import type { FrameSource } from '../frame-source.ts';
import { hasLibpcap } from './addon.ts';
import type { HelperMessage } from './messages.ts';

export { hasLibpcap };

const START_TIMEOUT_MS = 60_000;
const DRAIN_TIMEOUT_MS = 10_000;

export const libpcapFrames: FrameSource = async (name, onBytes) => {
  if (!hasLibpcap()) {
    throw new Error(
      'The pcap addon is not built. Install libpcap-dev and reinstall, or capture with tcpdump.',
    );
  }
  const helper = fork(new URL('helper.js', import.meta.url), [name], {
    // In its own group, Ctrl-C leaves it to us. It exits when the IPC channel closes.
    detached: true,
    execArgv: ['--max-semi-space-size=1', '--v8-pool-size=1'],
    stdio: ['ignore', 'pipe', 'ignore', 'ipc'],
  });

  let why: string | undefined;
  const kill = (reason: string): void => {
    why ??= reason;
    helper.kill('SIGKILL');
  };
  const ended = new Promise<string>((resolve) => {
    helper.on('error', (error) => kill(error.message));
    helper.on('close', (code, signal) =>
      resolve(`Capture on ${name} ended: ${withCure(why ?? `its helper died (${signal ?? code ?? '?'})`)}.`),
    );
  });

  // Start-up and each drain wait here, oldest first, until the helper has answered and its bytes have arrived.
  const waiting: { bytes?: number; done: () => void }[] = [];
  let receivedBytes = 0;
  let droppedFrames = 0;
  let running = true;
  const release = (): void => {
    while (waiting[0] && (!running || (waiting[0].bytes ?? Infinity) <= receivedBytes))
      waiting.shift()?.done();
  };
  const answer = async (timeoutMs: number): Promise<boolean> => {
    const timer = setTimeout(() => kill('its helper stopped answering'), timeoutMs);
    await new Promise<void>((done) => waiting.push({ done }));
    clearTimeout(timer);
    return running;
  };
  void ended.then(() => {
    running = false;
    release();
  });
  helper.stdout?.on('data', (chunk: Buffer) => {
    receivedBytes += chunk.length;
    onBytes(chunk);
    release();
  });
  helper.on('message', (message: HelperMessage) => {
    if (message.type === 'failed') why ??= message.why;
    else if (message.type === 'dropped') droppedFrames = message.frames;
    else {
      const unanswered = waiting.find(({ bytes }) => bytes === undefined);
      if (unanswered) unanswered.bytes = message.bytes;
      release();
    }
  });

  if (!(await answer(START_TIMEOUT_MS))) throw new Error(await ended);
  return {
    ended,
    droppedFrames: () => droppedFrames,
    async drain() {
      if (!running) return;
      helper.send('drain', () => undefined);
      await answer(DRAIN_TIMEOUT_MS);
    },
    async stop() {
      kill('it was stopped');
      await ended;
    },
  };
};

function withCure(why: string): string {
  return /permi(tted|ssion)/.test(why) ? `${why}. Run as root, or grant CAP_NET_RAW` : why.split('\n')[0]!;
}
