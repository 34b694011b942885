// A stand-in for an OpenWrt router behind a Runner. Its ubus follows hostapd's ubus.c and hostapd.uc in
// OpenWrt's source, faults included, and its iw is the small build.
import { blocksAt } from '../../models/radio/block.ts';
import {
  bandOf,
  channelOf,
  CHANNELS,
  frequencyOf,
  usuallyNeedsRadarCheck,
} from '../../models/radio/channel.ts';

const MODE_KEYS = { ht: 'n', vht: 'ac', he: 'ax', eht: 'be' };
const printed = (stdout = '') => ({ code: 0, stdout, stderr: '' });
const replied = (reply) => printed(`${JSON.stringify(reply, null, '\t')}\n`);
const failed = (reason) => ({ code: 252, stdout: '', stderr: `Command failed: ${reason}\n` });

export const block = (primaryMhz, widthMhz = 20) => blocksAt(primaryMhz, widthMhz)[0];

export class OpenWrt {
  block = block(2412);
  modes = ['ht'];
  state = 'ENABLED';
  /** Clients by BSS. */
  bsses = { 'phy0-ap0': 2, 'phy0-ap1': 1 };
  /** Idle radios, each with the types of its interfaces. */
  spares = [];
  programs = ['iw', 'ip', 'tcpdump', 'ubus'];
  country = 'DE';
  capabilities = '000001ffffffffff';
  hostapdRuns = true;
  canAnnounce = true;
  /** `hostapd switch_channel` is newer than 24.10. */
  hasSwitchChannel = false;
  /** Whether the radar channels have passed their check. */
  radarChecked = false;
  /** BSSes whose switch never finishes. */
  stuck = [];
  objectId = 1;
  restarts = 0;
  commands = [];
  subscribers = new Set();
  /** The kernel keeps the old channel until the countdown ends, here after this many looks. */
  pending = null;
  left = {};

  constructor(settings = {}) {
    Object.assign(this, settings);
  }

  async run(program, args) {
    this.commands.push([program, ...args].join(' '));
    if (program === 'sh') return printed(this.shell(args[1], args.slice(3)));
    if (!this.programs.includes(program)) throw new Error(`${program} is not installed.`);
    if (program === 'iw') return printed(this.iw(args.join(' ')));
    if (program === 'hostapd_cli') return this.hostapdCli(args.at(-1));
    if (!this.hostapdRuns) return failed('Not found');
    if (args[1] === 'list') return printed(`'${args[2]}' @${this.objectId.toString(16).padStart(8, '0')}\n`);
    return this.call(args[3], args[4], JSON.parse(args[5]));
  }

  start(_program, _args, output) {
    const subscriber = { output, objectId: this.objectId };
    const ended = new Promise((resolve) => (subscriber.end = resolve));
    this.subscribers.add(subscriber);
    return {
      ended,
      stop: async () => void (this.subscribers.delete(subscriber) && subscriber.end('stopped')),
    };
  }

  async close() {}

  notify(type, message) {
    for (const { output, objectId } of this.subscribers) {
      if (objectId === this.objectId)
        output.stdout(Buffer.from(`{ "${type}": ${JSON.stringify(message)} }\n`));
    }
  }

  call(object, method, message) {
    if (object === 'hostapd') {
      if (!this.hasSwitchChannel) return failed('Method not found');
      if (message.phy !== 'phy0') return failed('Not found');
      return this.announce({ ...this.block, primaryMhz: message.frequency, centerMhz: message.center_freq1 });
    }
    const clients = this.bsses[object.replace('hostapd.', '')];
    if (clients === undefined) return failed('Not found');
    const freq = (this.pending?.block ?? this.block).primaryMhz;
    if (method === 'get_status')
      return replied({ status: this.state, freq, beacon_interval: 1, phy: 'phy0' });
    if (method === 'switch_chan') return this.switchChan(message);
    // The last has authenticated, but not joined.
    const stations = Array.from({ length: clients + 1 }, (_, index) => [
      `02:00:00:00:09:0${index}`,
      { auth: true, assoc: index < clients },
    ]);
    return replied({ freq, clients: Object.fromEntries(stations) });
  }

  switchChan({ freq, bandwidth, sec_channel_offset: offset, force }) {
    // center_freq1 is read, and then overwritten.
    const centerMhz =
      bandwidth === 80 && bandOf(freq) === '5' ? block(freq, 80).centerMhz : freq + 10 * offset;
    const target = { primaryMhz: freq, centerMhz, widthMhz: bandwidth };
    this.modes = this.modes.filter((mode) => mode !== 'eht');
    const reply = this.announce(target);
    if (reply.code === 0 || !force) return reply;
    Object.assign(this, { block: target, state: usuallyNeedsRadarCheck(freq) ? 'DFS' : 'ENABLED' });
    this.restarts++;
    return printed();
  }

  announce(target) {
    const legal = blocksAt(target.primaryMhz, target.widthMhz).some(
      ({ centerMhz }) => centerMhz === target.centerMhz,
    );
    const needsCheck = usuallyNeedsRadarCheck(target.primaryMhz) && !this.radarChecked;
    if (!legal || needsCheck || !this.canAnnounce || this.pending) return failed('Operation not supported');
    this.pending = { block: target, looks: 3 };
    return printed();
  }

  hostapdCli(command) {
    if (command === 'driver_flags') return printed(`0123:\n${this.canAnnounce ? 'AP_CSA' : 'AP'}\n`);
    return printed(`state=ENABLED\nfreq=${this.block.primaryMhz}\n`);
  }

  shell(script, names) {
    if (script.includes('command -v')) return names.filter((name) => this.programs.includes(name)).join('\n');
    if (script.includes('os-release')) {
      return `NAME="OpenWrt"\nID="openwrt"\nPRETTY_NAME="OpenWrt 24.10.0"\nCapEff:\t${this.capabilities}\n`;
    }
    const [first, ...others] = Object.keys(this.bsses);
    const own = [
      ...this.modes.map((mode) => `ieee80211${MODE_KEYS[mode]}=1`),
      `interface=${first}`,
      ...others.map((name) => `bss=${name}`),
    ];
    return [
      ...own.map((line) => `/var/run/hostapd-phy0.conf:${line}`),
      ...['ieee80211be=1', 'interface=phy9-ap0'].map((line) => `/var/run/hostapd-phy9.conf:${line}`),
    ].join('\n');
  }

  iw(command) {
    const info = (index) =>
      `Wiphy phy${index}\n\twiphy index: ${index}\n\tSupported interface modes:\n\t\t * AP\n\t\t * monitor\n`;
    if (command === 'dev') return this.interfaces();
    if (command === 'reg get') return `global\ncountry ${this.country}: DFS-ETSI\n`;
    if (command === 'phy') return [0, ...this.spares].map((_, index) => info(index)).join('');
    if (command === 'phy#0 info') return info(0);
    if (!command.endsWith(' channels')) throw new Error(`The stand-in has no \`iw ${command}\`.`);
    const band = bandOf(this.block.primaryMhz);
    return CHANNELS[band]
      .map(
        (channel) =>
          `\t* ${frequencyOf(channel, band)} MHz [${channel}]\n\t  Channel widths: 20MHz HT40- HT40+ VHT80 VHT160\n`,
      )
      .join('');
  }

  interfaces() {
    if (this.pending && --this.pending.looks === 0) {
      for (const name of this.stuck) this.left[name] = this.block;
      Object.assign(this, { block: this.pending.block, pending: null });
    }
    const aps = Object.keys(this.bsses).map((name, index) => {
      const { primaryMhz, centerMhz, widthMhz } = this.left[name] ?? this.block;
      const channel = `channel ${channelOf(primaryMhz)} (${primaryMhz} MHz), width: ${widthMhz} MHz, center1: ${centerMhz} MHz`;
      return `\tInterface ${name}\n\t\taddr 02:00:00:00:00:0${index}\n\t\ttype AP\n\t\t${channel}\n`;
    });
    const spares = this.spares.map(
      (types, index) =>
        `phy#${index + 1}\n${types.map((type) => `\tInterface wlan${index + 1}\n\t\ttype ${type}\n`).join('')}`,
    );
    return [...spares, 'phy#0\n', ...aps.toReversed()].join('');
  }
}
