import type { Gunzip } from 'node:zlib';
import { codeOf } from '../../models/errors.ts';
import { CorruptCapture } from './container/format.ts';

const PIECE_BYTES = 64 * 1024;

/**
 * Inflates gzip a piece at a time and only when asked, as one chunk can hold a thousand times its size.
 * Iterating over the stream itself would lose its last output to an error.
 */
export class Inflater {
  /** The compressed data stopped before its end. */
  cutShort = false;
  private wake = (): void => undefined;

  private constructor(private readonly gunzip: Gunzip) {
    for (const event of ['readable', 'end', 'error']) gunzip.on(event, () => this.wake());
  }

  static async create(): Promise<Inflater> {
    const { createGunzip } = await import('node:zlib');
    return new Inflater(createGunzip({ chunkSize: PIECE_BYTES }));
  }

  push(chunk: Uint8Array): AsyncGenerator<Uint8Array> {
    let taken = false;
    this.gunzip.write(chunk, () => {
      taken = true;
      this.wake();
    });
    return this.piecesUntil(() => taken);
  }

  end(): AsyncGenerator<Uint8Array> {
    this.gunzip.end();
    return this.piecesUntil(() => false);
  }

  /** Also ends with the stream. */
  private async *piecesUntil(done: () => boolean): AsyncGenerator<Uint8Array> {
    const { gunzip } = this;
    for (;;) {
      const piece = gunzip.read() as Buffer | null;
      if (piece) yield piece;
      else if (gunzip.errored || gunzip.readableEnded || done()) break;
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
    if (codeOf(gunzip.errored) === 'Z_BUF_ERROR') this.cutShort = true;
    else if (gunzip.errored) throw new CorruptCapture(`gzip reports "${gunzip.errored.message}"`);
  }
}
