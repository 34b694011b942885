// hostapd's control socket. Replies do not name their command, so one is asked at a time, and a
// socket whose reply is overdue is given up: a late reply can then never answer the next command.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '../../../models/errors.ts';
import { connectDatagrams, type Datagrams } from './datagram.ts';
import {
  alreadyClosed,
  REPLY_TIMEOUT_MS,
  type Transport,
  type TransportOptions,
  unanswered,
  unreachable,
} from './transport.ts';

/** Events open with their priority, as in "<3>AP-ENABLED". */
const EVENT = /^<\d>/;

export function socketTransport(options: TransportOptions): Transport {
  const { interfaceName, hostapdDir, replyDir = tmpdir(), replyTimeoutMs = REPLY_TIMEOUT_MS } = options;
  let socket: Datagrams | undefined;
  let onEvent: ((line: string) => void) | undefined;
  let onReply: ((reply: string | null) => void) | undefined;
  let queue: Promise<unknown> = Promise.resolve();
  let closed = false;

  const disconnect = (): void => {
    try {
      socket?.send('DETACH');
    } catch {
      // hostapd has gone, and its list of listeners with it.
    }
    socket?.close();
    socket = undefined;
  };

  const exchange = async (through: Datagrams, command: string): Promise<string> => {
    through.send(command);
    const timer = setTimeout(() => onReply?.(null), replyTimeoutMs);
    const reply = await new Promise<string | null>((resolve) => (onReply = resolve));
    clearTimeout(timer);
    if (reply === null) throw unanswered(options, command);
    return reply;
  };

  const attempt = async (command: string): Promise<string> => {
    if (closed) throw alreadyClosed(options);
    try {
      if (!socket) {
        socket = connectDatagrams(join(hostapdDir, interfaceName), replyDir, (text) =>
          EVENT.test(text) ? onEvent?.(text) : onReply?.(text),
        );
        await exchange(socket, 'ATTACH');
      }
      return await exchange(socket, command);
    } catch (error) {
      disconnect();
      throw error;
    }
  };

  const ask = async (command: string): Promise<string> => {
    try {
      // A refused datagram was not delivered, so it is safe to send again to a hostapd that has restarted.
      return await attempt(command).catch((error: unknown) => {
        if (codeOf(error) === 'ECONNREFUSED') return attempt(command);
        throw error;
      });
    } catch (error) {
      const code = codeOf(error);
      throw code ? unreachable(options, code === 'EACCES' ? 'denied' : 'absent') : error;
    }
  };

  const request = (command: string): Promise<string> => {
    const reply = queue.then(() => ask(command));
    queue = reply.catch(() => undefined);
    return reply;
  };

  return {
    interfaceName,
    request,
    // hostapd silently drops a listener that was slow to read.
    listen: () => request('ATTACH').then(() => undefined),
    onEvent: (listener) => (onEvent = listener),
    async close() {
      closed = true;
      onReply?.(null);
      await queue;
      disconnect();
    },
  };
}
