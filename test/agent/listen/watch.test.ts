import { expect, test } from 'vitest';
import { loadScenario } from '../../../agent/cli/run/scenario-file.ts';
import { DEFAULT_CONFIG } from '../../../agent/config/config.ts';
import { Faults } from '../../../agent/daemon/faults.ts';
import { Watch } from '../../../agent/listen/watch.ts';
import { Stage } from '../../../sim/radios/stage.ts';
import { recordingLog } from '../../support/log.ts';

test('frames heard between a discarded window and the next tour add no airtime', async () => {
  const { clock, rigs } = new Stage((await loadScenario('no-csa', DEFAULT_CONFIG)).scenario, 0);
  const watch = new Watch(rigs[0].monitors[0], clock, new Faults(recordingLog(), clock));
  const airtime = async () => {
    watch.start({ awayMhz: [], visitSeconds: 0 }, 2412);
    await clock.runUntil(clock.monotonicMs() + 30_000);
    return (await watch.collect(true)).channels[0].traffic.airtimeShare;
  };
  await watch.prepare(2412, ['02:00:00:00:00:01']);
  const before = await airtime();
  await watch.discard();
  await clock.runUntil(clock.monotonicMs() + 30_000);
  expect(before).toBeGreaterThan(0.2);
  expect(Math.abs((await airtime()) - before)).toBeLessThan(0.1);
});
