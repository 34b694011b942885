// Feeds a capture file or standard input, gzipped or not, to a decoder.
import { closeSync, openSync, readSync } from 'node:fs';
import type { Gunzip } from 'node:zlib';
import { codeOf, InputError, messageOf } from '../../models/errors.ts';
import { fileError } from '../system/text-file.ts';
import { CorruptCapture } from './container/format.ts';
import { Decoder, type FrameSink } from './decoder.ts';

const CHUNK_BYTES = 512 * 1024;
const GZIP_FIRST_BYTE = 0x1f;

export function sourceName(path: string): string {
  return path === '-' ? 'standard input' : path;
}

/**
 * After each chunk, yields what `collect` finds that the sink has made of it. A capture that is cut or
 * corrupt gives the records before the damage, and a sentence in `warnings`.
 */
export async function* readCapture<Made>(
  path: string,
  sink: FrameSink,
  collect: () => Made[],
  warnings: string[],
): AsyncGenerator<Made> {
  const name = sourceName(path);
  const decoder = new Decoder(sink);
  let inflater: Inflater | null | undefined;
  try {
    for await (const chunk of path === '-' ? (process.stdin as AsyncIterable<Buffer>) : chunksOf(path)) {
      if (inflater === undefined)
        inflater = chunk[0] === GZIP_FIRST_BYTE ? await Inflater.into(decoder) : null;
      if (inflater) await inflater.push(chunk);
      else decoder.push(chunk);
      // `yield*` would cost several turns of the queue even when there is nothing.
      for (const made of collect()) yield made;
    }
    const inflatedWhole = (await inflater?.end()) ?? true;
    if (decoder.ending === 'empty')
      throw new InputError('It is empty, or nearly: check that the radio recorded anything.');
    if (!inflatedWhole || decoder.ending === 'cut')
      warnings.push(`${name} is cut short, so only its whole records are used.`);
  } catch (error) {
    if (error instanceof CorruptCapture && decoder.records > 0) {
      warnings.push(
        `${name} is corrupt after record ${decoder.records} (${error.fault}), so the rest is skipped.`,
      );
    } else {
      throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : describe(error, name);
    }
  }
}

function describe(error: unknown, name: string): unknown {
  return codeOf(error)?.match(/^E[A-Z]+$/) ? fileError('read', name, error) : error;
}

/** A chunk is valid until the next is asked for. Reading on this thread leaves it in the cache for the decoder. */
function* chunksOf(path: string): Generator<Uint8Array> {
  const file = openSync(path, 'r');
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  try {
    for (let bytes; (bytes = readSync(file, buffer)) > 0;) yield buffer.subarray(0, bytes);
  } finally {
    closeSync(file);
  }
}

/** Hands on what it inflates at once: a stream that is read by iteration would lose its last output to an error. */
class Inflater {
  private readonly failure: Promise<never>;

  private constructor(
    private readonly gunzip: Gunzip,
    decoder: Decoder,
  ) {
    this.failure = new Promise((_, reject) => gunzip.on('error', reject));
    gunzip.on('data', (chunk: Buffer) => {
      try {
        if (!gunzip.destroyed) decoder.push(chunk);
      } catch (error) {
        gunzip.destroy(error as Error);
      }
    });
  }

  static async into(decoder: Decoder): Promise<Inflater> {
    const { createGunzip } = await import('node:zlib');
    return new Inflater(createGunzip({ chunkSize: 64 * 1024 }), decoder);
  }

  async push(chunk: Uint8Array): Promise<void> {
    await this.until((done) => this.gunzip.write(chunk, done));
  }

  /** Returns false when the compressed data stops short. */
  async end(): Promise<boolean> {
    return this.until((done) => (this.gunzip.readableEnded ? done() : this.gunzip.end().once('end', done)));
  }

  private async until(start: (done: () => void) => void): Promise<boolean> {
    try {
      await Promise.race([this.failure, new Promise<void>(start)]);
      if (this.gunzip.errored) await this.failure;
      return true;
    } catch (error) {
      if (codeOf(error) === 'Z_BUF_ERROR') return false;
      throw codeOf(error)?.startsWith('Z_')
        ? new CorruptCapture(`gzip reports "${messageOf(error)}"`)
        : error;
    }
  }
}
