import { posix } from 'node:path';
import { InputError } from '../../../models/errors.ts';
import { DEFAULT_RADIO } from '../../config/config.ts';
import { hasSocketAddon } from '../../control/hostapd/datagram.ts';
import { diagnose, type Diagnosis } from '../../doctor/diagnose.ts';
import { formatFindings, formatVerdict } from '../../present/diagnosis.ts';
import { print, printJson } from '../../present/terminal.ts';
import { hasLibpcap } from '../../radio/libpcap/addon.ts';
import { openRunner } from '../../rig/runners.ts';
import { loadSqlite } from '../../store/sqlite.ts';

export interface DoctorFlags {
  ssh?: string;
  sshConfig?: string;
  hostapdDir?: string;
  printConfig?: boolean;
  json?: boolean;
}

export async function doctor(flags: DoctorFlags): Promise<void> {
  const diagnosis = await examine(flags);
  if (!diagnosis.ready) process.exitCode = 1;
  if (flags.json) printJson(diagnosis);
  else if (flags.printConfig) printConfig(diagnosis);
  else print(`${formatFindings(diagnosis.findings, process.stdout)}\n\n${formatVerdict(diagnosis)}`);
}

/** The findings go to standard error, so that the output can be saved as it is. */
function printConfig(diagnosis: Diagnosis): void {
  process.stderr.write(`${formatFindings(diagnosis.findings, process.stderr)}\n`);
  if (diagnosis.config === null)
    throw new Error('No access point was found, so there is nothing to configure.');
  print(diagnosis.config);
}

async function examine(flags: DoctorFlags): Promise<Diagnosis> {
  const { ssh = null, sshConfig = null, hostapdDir = DEFAULT_RADIO.hostapdDir } = flags;
  if (sshConfig !== null && ssh === null)
    throw new InputError('--ssh-config needs a router. Add --ssh HOST.');
  if (!posix.isAbsolute(hostapdDir))
    throw new InputError('Give --hostapd-dir an absolute path, such as /run/hostapd.');
  const place = { ...DEFAULT_RADIO, ssh, sshConfig, hostapdDir };
  const addons = {
    pcap: hasLibpcap(),
    'unix-dgram': hasSocketAddon(),
    'better-sqlite3': (await loadSqlite()) !== null,
  };
  const runner = openRunner(place);
  try {
    return await diagnose(runner, place, addons);
  } finally {
    await runner.close();
  }
}
