// Runs in the guest: takes wlan0 through steps such as switch:5805, restart:5200 and radar,
// and prints what hostapd and the kernel said after each.
import { writeFileSync } from 'node:fs';
import { createHostapd } from '../../dist/agent/control/hostapd/access-point.js';
import { socketTransport } from '../../dist/agent/control/hostapd/socket-transport.js';
import { createApRadio } from '../../dist/agent/radio/ap-radio.js';
import { listInterfaces } from '../../dist/agent/radio/iw/interfaces.js';
import { createLocalRunner } from '../../dist/agent/system/local-runner.js';
import { blocksAt } from '../../dist/models/radio/block.js';

const runner = createLocalRunner();
const hostapd = createHostapd(socketTransport({ interfaceName: 'wlan0', hostapdDir: '/run/hostapd' }));

async function move(kind, primaryMhz) {
  const from = await hostapd.status();
  const [target] = blocksAt(primaryMhz, from.block.widthMhz);
  const moving = kind === 'switch' ? hostapd.switchTo(target, from) : hostapd.restartOn(target, from);
  const error = await moving.then(
    () => null,
    ({ message }) => message,
  );
  const kernel = (await listInterfaces(runner)).find(({ name }) => name === 'wlan0').block;
  return { error, status: await hostapd.status(), kernel };
}

async function radar() {
  const detected = new Promise((resolve) => hostapd.onRadar(resolve));
  writeFileSync('/sys/kernel/debug/ieee80211/phy0/hwsim/dfs_simulate_radar', '1');
  const block = await detected;
  const channels = await createApRadio(runner, 'wlan0').channels();
  const closed = channels.filter(({ needsRadarCheck, mayTransmit }) => needsRadarCheck && !mayTransmit);
  return { block, closedMhz: closed.map(({ frequencyMhz }) => frequencyMhz) };
}

const results = [];
for (const step of process.argv.slice(2)) {
  const [kind, primaryMhz] = step.split(':');
  results.push(await (kind === 'radar' ? radar() : move(kind, Number(primaryMhz))));
}
await hostapd.close();
console.log(JSON.stringify(results));
