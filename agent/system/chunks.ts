import type { Readable } from 'node:stream';

/** Smaller chunks come so often that the collector keeps up. */
const LARGE_CHUNK_BYTES = 1024;

/** Memory that is sent through a closed port is freed at once. */
const { port1: drain } = new MessageChannel();
drain.close();

/**
 * Hands on a pipe's chunks, each valid only during the call. Node allocates every chunk anew, and left to the
 * collector those of a busy capture pile up to 32 MB, and then cost a full collection.
 */
export function readChunks(pipe: Readable, take: (chunk: Uint8Array) => void): void {
  pipe.on('data', (chunk: Buffer<ArrayBuffer>) => {
    take(chunk);
    const { length, buffer } = chunk;
    if (length >= LARGE_CHUNK_BYTES && length === buffer.byteLength) drain.postMessage(null, [buffer]);
  });
}
