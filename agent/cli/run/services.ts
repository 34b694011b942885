import type { DaemonControl } from '../../ports/daemon.ts';
import type { Log } from '../../ports/log.ts';
import { serveControl } from '../../serve/control-server.ts';

/** Closes what was opened, in reverse order, however the run ends. */
export async function withCleanUp<T>(
  work: (defer: (close: () => unknown) => void) => Promise<T>,
): Promise<T> {
  const closers: (() => unknown)[] = [];
  try {
    return await work((close) => closers.unshift(close));
  } finally {
    // One thing that will not close must not keep the rest open.
    for (const close of closers)
      await Promise.resolve()
        .then(close)
        .catch(() => undefined);
  }
}

/** The control socket and the HTTP server, each where it is configured. */
export async function serve(
  daemon: DaemonControl,
  { stateDir, listen }: { stateDir: string | null; listen: string | null },
  log: Log,
  defer: (close: () => unknown) => void,
): Promise<void> {
  if (stateDir !== null) {
    const control = await serveControl(stateDir, daemon, log);
    defer(() => control.close());
  }
  if (listen !== null) {
    const http = await (await import('../../serve/http-server.ts')).serveHttp(listen, daemon, log);
    defer(() => http.close());
  }
}

/** Aborts on SIGTERM or SIGINT. A second signal ends the process at once. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  const signals = ['SIGTERM', 'SIGINT'];
  const onSignal = (): void => {
    for (const signal of signals) process.off(signal, onSignal);
    stop.abort();
  };
  for (const signal of signals) process.on(signal, onSignal);
  return stop.signal;
}
