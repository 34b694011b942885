import { StringDecoder } from 'node:string_decoder';

const MAX_LINE_LENGTH = 4096;

/** Turns a program's output into lines. Unlike readline it cuts long ones, so memory stays bounded. */
export function lineSplitter(onLine: (line: string) => void): {
  push: (chunk: Uint8Array) => void;
  end: () => void;
} {
  const decoder = new StringDecoder();
  let unfinished = '';
  return {
    push(chunk) {
      const lines = (unfinished + decoder.write(chunk))
        .split('\n')
        .map((line) => line.slice(0, MAX_LINE_LENGTH));
      unfinished = lines.pop()!;
      for (const line of lines) onLine(line);
    },
    end() {
      if (unfinished) onLine(unfinished);
    },
  };
}
