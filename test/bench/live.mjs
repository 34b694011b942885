// The daemon on three monitor interfaces, at rest and under load. live-lab.mjs does the measuring.
import { join } from 'node:path';
import { inNewNetwork } from '../support/tun.mjs';
import { megabytes, run, times } from './measure.mjs';

const ON_TIME_SECONDS = 1;
const ABOVE_BARE_MB = 30;

export function liveBench({ folder }, capture) {
  if (process.getuid() !== 0) throw new Error('it needs root, for a network namespace and tun devices.');
  const { bareMb, atRest, tcpdump, addon, loaded } = JSON.parse(
    run(...inNewNetwork(join(import.meta.dirname, 'live-lab.mjs'), folder, capture)).stdout,
  );
  const share = (cpuSeconds, { seconds }) => `${((100 * cpuSeconds) / seconds).toFixed(1)} %`;
  const ours = loaded.daemonCpuSeconds + loaded.helpersCpuSeconds;
  const ratioOf = (cpuSeconds, { seconds }) => cpuSeconds / seconds / (tcpdump.cpuSeconds / tcpdump.seconds);
  const ratio = ratioOf(ours, loaded);
  return [
    {
      what: `${capture}, 3 × ${Math.round(loaded.sent / 3 / loaded.seconds)} frames/s`,
      measured: `${loaded.sent - loaded.counted} of ${loaded.sent} lost`,
      target: 'none',
      met: loaded.counted === loaded.sent,
    },
    {
      what: `  slowest of ${loaded.lateSeconds.length} decisions`,
      measured: `${Math.max(...loaded.lateSeconds).toFixed(2)} s late`,
      target: `${ON_TIME_SECONDS} s`,
      met:
        loaded.lateSeconds.length >= loaded.dueDecisions &&
        Math.max(...loaded.lateSeconds) <= ON_TIME_SECONDS,
    },
    {
      what: '  share of one core',
      measured: `${share(ours, loaded)} (helpers ${share(loaded.helpersCpuSeconds, loaded)}), ${times(ratio)}`,
      beside: `3 tcpdumps ${share(tcpdump.cpuSeconds, tcpdump)}`,
      target: '2×',
      met: ratio <= 2,
    },
    {
      what: '  the pcap addon alone',
      measured: `${share(addon.cpuSeconds, addon)}, ${times(ratioOf(addon.cpuSeconds, addon))}`,
    },
    {
      what: '  memory',
      measured: `${megabytes(loaded.daemonMb)}, each helper ${megabytes(loaded.helperMb)}`,
    },
    {
      what: '  the daemon at rest',
      measured: `${megabytes(atRest.daemonMb)}, ${megabytes(atRest.daemonMb - bareMb)} above`,
      beside: `Node ${megabytes(bareMb)}`,
      target: `${ABOVE_BARE_MB} MB above`,
      met: atRest.daemonMb - bareMb <= ABOVE_BARE_MB,
    },
    {
      what: '  each helper at rest',
      measured: `${megabytes(atRest.helperMb)}, ${megabytes(atRest.helperPrivateMb)} of it heap`,
    },
  ];
}
