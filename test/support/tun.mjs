// Stand-ins for monitor interfaces: to libpcap, a tun device of link type 803 gives radiotap frames.
// Needs root, iproute2 and perl.
import { execFileSync } from 'node:child_process';
import { closeSync, openSync, writeSync } from 'node:fs';

// Node has no ioctl, so perl makes these calls on a descriptor that it inherits.
const TUNSETIFF = 'ioctl(T, 0x400454ca, $request = pack("a16 s x22", $ARGV[0], 1))';
const TUNSETLINK = 'ioctl(T, 0x400454cd, 803)';
const TUNSETPERSIST = 'ioctl(T, 0x400454cb, 1)';
/** tun's own header, which names a protocol that the network stack ignores. */
const PACKET_INFO = Buffer.from([0, 0, 0, 4]);

/** The command line that runs a Node script in a network namespace of its own, with a /sys to match. */
export function inNewNetwork(script, ...args) {
  const enter = 'mount -t sysfs sysfs /sys && exec "$@"';
  return ['unshare', ['--net', '--mount', 'sh', '-c', enter, 'sh', process.execPath, script, ...args]];
}

export function createTun(name) {
  const fd = openSync('/dev/net/tun', 'r+');
  const control = (call) =>
    execFileSync('perl', ['-e', `open(T, "+<&=3") && ${call} or die $!`, name], { stdio: [0, 1, 2, fd] });
  control(TUNSETIFF);
  control(TUNSETLINK);
  const set = (...words) => execFileSync('ip', ['link', 'set', 'dev', name, ...words]);
  // Below IPv6's least MTU, the kernel sends nothing of its own.
  set('mtu', '1000', 'up');
  return {
    set,
    receive: (packet) => writeSync(fd, packet),
    persist: () => control(TUNSETPERSIST),
    remove: () => closeSync(fd),
  };
}

/** A frame of `bytes` bytes from one of several networks, as `receive` takes it. */
export function packet(kind, bytes, frequencyMhz = 2412, network = 1) {
  const radiotap = Buffer.from([0, 0, 15, 0, 0x2e, 0, 0, 0, 0, 108, 0, 0, 0xc0, 0, 256 - 50 - network]);
  radiotap.writeUInt16LE(frequencyMhz, 10);
  const [ap, client] = [0, 1].map((last) => [2, 0, 0, frequencyMhz & 0xff, network, last]);
  const broadcast = Array(6).fill(0xff);
  const beaconBody = [...Array(8).fill(0), 100, 0, 1, 0, 0, 1, 0x40 + network];
  const start = {
    beacon: [0x80, 0, 0, 0, ...broadcast, ...ap, ...ap, 0, 0, ...beaconBody],
    data: [0x88, 2, 44, 0, ...client, ...ap, ...ap, 0, 0, 0, 0],
    ack: [0xd4, 0, 0, 0, ...ap],
  }[kind];
  const frame = Buffer.alloc(bytes);
  frame.set(start);
  // A beacon is filled up with vendor elements.
  for (let at = start.length; kind === 'beacon' && at < bytes; at += 2 + frame[at + 1]) {
    frame.set([221, Math.min(255, bytes - at - 2)], at);
  }
  return Buffer.concat([PACKET_INFO, radiotap, frame]);
}
