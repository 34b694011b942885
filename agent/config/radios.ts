import { InputError } from '../../models/errors.ts';
import type { RadioConfig } from './config.ts';

export const MAX_RADIOS = 64;
export const MAX_MONITORS = 16;
export const MAX_OWN_BSSIDS = 256;

/** Refuses an interface or radio that is given two jobs on one machine. */
export function checkRadios(radios: readonly RadioConfig[], source: string): void {
  const jobs = new Map<string, string>();
  const assign = (ssh: string | null, name: string, job: string): void => {
    const device = ssh === null ? name : `${name} on ${ssh}`;
    const earlier = jobs.get(device);
    if (earlier) {
      throw new InputError(`${source}: ${device} is named twice, as ${earlier} and as ${job}. Remove one.`);
    }
    jobs.set(device, job);
  };
  radios.forEach(({ ssh, ap, monitors, createMonitors }, index) => {
    const owner = radios.length > 1 ? ` of radio ${index + 1}` : '';
    assign(ssh, ap, `the AP${owner}`);
    for (const name of [...monitors, ...createMonitors]) assign(ssh, name, `a monitor${owner}`);
  });
}
