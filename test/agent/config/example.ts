import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/cli.ts';

export const EXAMPLE_PATH = join(ROOT, 'systemd/chanpilot.toml');

/** The shipped example with every key switched on. */
export const FULL_EXAMPLE = readFileSync(EXAMPLE_PATH, 'utf8').replace(/^#(?=\S)/gm, '');
