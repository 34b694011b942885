// Runs inside a network namespace. Tun devices stand in for the monitors, and scripts for iw and hostapd_cli;
// libpcap, the kernel and the built daemon are real.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { createTun, packet } from '../support/tun.mjs';
import { cpuSeconds, DISCARD, ENTRY, residentMb, runChanpilot } from './measure.mjs';
import { busyChannel } from './traffic.mjs';

const FRAMES_PER_SECOND = 20_000;
const QUIET_FRAMES_PER_SECOND = 50;
const WINDOW_SECONDS = 5;
const LOAD_SECONDS = 20;

/** What a tun device wants before each frame. */
const PACKET_INFO = packet('ack', 10).subarray(0, 4);

const [folder, capture] = process.argv.slice(2);
const stateDir = join(folder, capture);
const monitors = [2412, 2437, 2462].map((mhz, index) => ({
  name: `mon${index}`,
  tun: createTun(`mon${index}`),
  packets: busyChannel(mhz, 2000).map((frame) => Buffer.concat([PACKET_INFO, frame])),
}));
const children = [];
process.on('exit', () => children.forEach((child) => child.kill()));

function start(program, args, env = process.env) {
  children.push(spawn(program, args, { env, stdio: ['ignore', 'ignore', 'pipe'] }));
  return children.at(-1);
}

async function send(framesPerSecond, seconds) {
  const startMs = performance.now();
  for (let sent = 0; sent < framesPerSecond * seconds; await sleep(1)) {
    const due = framesPerSecond * Math.min(seconds, (performance.now() - startMs) / 1000);
    for (; sent < due; sent++)
      for (const { tun, packets } of monitors) tun.receive(packets[sent % packets.length]);
  }
  return { sent: monitors.length * framesPerSecond * seconds, seconds: (performance.now() - startMs) / 1000 };
}

const totalCpuSeconds = (pids) => pids.reduce((total, pid) => total + cpuSeconds(pid), 0);

/** One program on each interface, which says on standard error when it listens. */
async function measureReference(commandFor) {
  const dumps = monitors.map(({ name }) => start(...commandFor(name)));
  await Promise.all(dumps.map(({ stderr }) => once(stderr, 'data')));
  const pids = dumps.map(({ pid }) => pid);
  const before = totalCpuSeconds(pids);
  const { seconds } = await send(FRAMES_PER_SECOND, LOAD_SECONDS / 2);
  const used = totalCpuSeconds(pids) - before;
  for (const dump of dumps) dump.kill();
  return { seconds, cpuSeconds: used };
}

const ask = (command) => JSON.parse(runChanpilot(command, '--state-dir', stateDir, '--json').stdout);
const countedFrames = () => ask('status').radios[0].monitors.reduce((total, { frames }) => total + frames, 0);

/** Its windows are counted from the whole second in which it starts. */
async function startDaemon() {
  const config = join(folder, 'live.toml');
  const names = JSON.stringify(monitors.map(({ name }) => name));
  writeFileSync(
    config,
    `[[radio]]\nap = "wlan0"\nmonitors = ${names}\ncontrol = "hostapd_cli"\ncapture = "${capture}"\n`,
  );
  const flags = ['--channels', '1,6,11', '--window', `${WINDOW_SECONDS}`, '--state-dir', stateDir];
  const env = { ...process.env, PATH: `${join(import.meta.dirname, 'stand-ins')}:${process.env.PATH}` };
  const daemon = start(
    process.execPath,
    [ENTRY, 'run', '--config', config, '--dry-run', '--log-format', 'json', ...flags],
    env,
  );
  for await (const line of createInterface(daemon.stderr)) {
    if (!line.includes('"event":"started"')) continue;
    daemon.stderr.resume();
    return { pid: daemon.pid, startSeconds: Math.floor(Date.parse(JSON.parse(line).time) / 1000) };
  }
  throw new Error('The daemon did not start.');
}

function descendantsOf(pid) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
  return children.flatMap((child) => [child, ...descendantsOf(child)]);
}

/** The capturing programs first, and then the relays of their output. */
function helpersOf(pid) {
  const commandOf = (child) => readFileSync(`/proc/${child}/cmdline`, 'utf8');
  const named = (pattern) => descendantsOf(pid).filter((child) => pattern.test(commandOf(child)));
  const helpers = named(/^tcpdump|helper\.js/);
  if (helpers.length === monitors.length * (capture === 'tcpdump' ? 2 : 1))
    return [...helpers, ...named(/^cat\b/)];
  throw new Error(`The daemon is not capturing: ${ask('status').radios[0].faults.join(' ')}`);
}

async function measureDaemon() {
  const { pid, startSeconds } = await startDaemon();
  await send(QUIET_FRAMES_PER_SECOND, 4 * WINDOW_SECONDS);
  await sleep(1000 * WINDOW_SECONDS);
  const helpers = helpersOf(pid);
  const memory = () => ({
    daemonMb: residentMb(pid),
    helperMb: residentMb(helpers[0]),
    helperPrivateMb: residentMb(helpers[0], 'RssAnon'),
  });
  const atRest = memory();
  const before = {
    frames: countedFrames(),
    daemon: cpuSeconds(pid),
    helpers: totalCpuSeconds(helpers),
    ms: Date.now(),
  };
  const load = {
    ...(await send(FRAMES_PER_SECOND, LOAD_SECONDS)),
    daemonCpuSeconds: cpuSeconds(pid) - before.daemon,
    helpersCpuSeconds: totalCpuSeconds(helpers) - before.helpers,
    ...memory(),
  };
  const endMs = Date.now();
  await sleep(1000 * WINDOW_SECONDS);
  const lateSeconds = ask('history')
    .decisions.map(({ time }) => Date.parse(time))
    .filter((ms) => ms > before.ms && ms <= endMs)
    .map((ms) => (ms / 1000 - startSeconds) % WINDOW_SECONDS);
  const dueDecisions = LOAD_SECONDS / WINDOW_SECONDS;
  return { atRest, loaded: { ...load, counted: countedFrames() - before.frames, lateSeconds, dueDecisions } };
}

const bare = start(process.execPath, ['-e', 'setInterval(() => {}, 1000)']);
const tcpdump = await measureReference((name) => ['tcpdump', ['-i', name, ...DISCARD]]);
const addon = await measureReference((name) => [
  process.execPath,
  [join(import.meta.dirname, 'bare-addon.mjs'), name],
]);
console.log(JSON.stringify({ bareMb: residentMb(bare.pid), tcpdump, addon, ...(await measureDaemon()) }));
process.exit();
