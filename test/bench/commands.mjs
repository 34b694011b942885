// The commands that run to an end.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { DISCARD, ENTRY, fastest, megabytes, run, runChanpilot, times } from './measure.mjs';
import { writeBusyChannel, writeForgedNetworks, writeRepeated } from './traffic.mjs';

const FRAMES = 3e6;
const MEMORY_MB = 120;
/** What two runs of the same work differ by. */
const SAME_MEMORY = 1.1;

const analyze = (...paths) => runChanpilot('analyze', ...paths, '--json');
const framesIn = ({ stdout }) => JSON.parse(stdout).frames;
const seconds = (run) => `${run.seconds.toFixed(2)} s`;

export function analyzeBench({ folder, capture = writeBusyChannel(join(folder, 'busy.pcap')) }) {
  const path = join(folder, 'repeated.pcap');
  writeRepeated(path, capture, Math.ceil(FRAMES / framesIn(analyze(capture))));
  const [tcpdump, once] = fastest(
    15,
    () => run('tcpdump', ['-r', path, ...DISCARD]),
    () => analyze(path),
  );
  const [tenfold] = fastest(2, () => analyze(...Array(10).fill(path)));
  rmSync(path);
  return [
    {
      what: `analyze, ${(framesIn(once) / 1e6).toFixed(1)} M frames`,
      measured: `${seconds(once)}, ${times(once.seconds / tcpdump.seconds)}`,
      beside: `tcpdump ${seconds(tcpdump)}`,
      target: '2×',
      met: once.seconds <= 2 * tcpdump.seconds,
    },
    {
      what: '  memory',
      measured: megabytes(once.peakMb),
      target: megabytes(MEMORY_MB),
      met: once.peakMb <= MEMORY_MB,
    },
    {
      what: `analyze, ${(framesIn(tenfold) / 1e6).toFixed(0)} M frames`,
      measured: `${seconds(tenfold)}, ${times(tenfold.seconds / once.seconds)}`,
      beside: seconds(once),
      target: '10×',
      met: tenfold.seconds <= 10 * once.seconds,
    },
    {
      what: '  memory',
      measured: megabytes(tenfold.peakMb),
      beside: megabytes(once.peakMb),
      target: 'the same',
      met: tenfold.peakMb <= SAME_MEMORY * once.peakMb,
    },
  ];
}

export function forgedBench({ folder }) {
  const path = join(folder, 'forged.pcap');
  writeForgedNetworks(path, 1e6);
  const run = analyze(path);
  return [
    { what: 'analyze, a million forged networks', measured: `${seconds(run)}, ${megabytes(run.peakMb)}` },
  ];
}

export function startUpBench() {
  const [bare, help] = fastest(
    20,
    () => run(process.execPath, ['-e', '']),
    () => run(process.execPath, [ENTRY, '--help']),
  );
  return [
    {
      what: 'chanpilot --help',
      measured: `${(1000 * help.seconds).toFixed(0)} ms, ${times(help.seconds / bare.seconds)}`,
      beside: `Node ${(1000 * bare.seconds).toFixed(0)} ms`,
      target: '2×',
      met: help.seconds <= 2 * bare.seconds,
    },
  ];
}
