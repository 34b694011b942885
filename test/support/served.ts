// The stand-in daemon behind the real control socket and HTTP server, for the length of a test.
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { serveControl } from '../../agent/serve/control-server.ts';
import { serveHttp } from '../../agent/serve/http-server.ts';
import { scratchFolder } from './cli.ts';
import { recordingLog } from './log.ts';
import { standInDaemon } from './records.ts';
import { testStore } from './stores.ts';

async function served(serve, where: string, storeDir: string | null) {
  const { store } = await testStore(storeDir);
  const [daemon, log] = [standInDaemon(store), recordingLog()];
  const listener = await serve(where, daemon, log);
  onTestFinished(() => listener.close());
  return { store, daemon, log, listener };
}

export async function controlledDaemon(dir = scratchFolder(), storeDir: string | null = null) {
  return { ...(await served(serveControl, dir, storeDir)), dir, path: join(dir, 'control.sock') };
}

export async function httpDaemon(listen = '0') {
  const parts = await served(serveHttp, listen, null);
  const { url } = parts.listener;
  return { ...parts, url, address: { host: '127.0.0.1', port: Number(new URL(url).port) } };
}

/** Everything that the server answers before it hangs up. */
export function sendRaw(address, request: string | Uint8Array) {
  const socket = connect(address);
  socket.write(request);
  return text(socket);
}
