import { type Command, Option } from 'commander';
import { parseSshTarget } from '../../config/names.ts';
import type { DoctorFlags } from '../actions/doctor.ts';
import { examples, parsedBy } from '../flags.ts';

export function declareDoctor(program: Command): void {
  program
    .command('doctor')
    .summary('check what this machine or a router can do')
    .description(
      'Inspects radios, hostapd, privileges and addons, and says which mode will work and how to fix each lack. It changes nothing, and exits with 1 if it finds a problem.',
    )
    .option('--ssh <host>', 'inspect this router, such as root@router', parsedBy(parseSshTarget))
    .option('--ssh-config <file>', "an ssh configuration to use in place of the user's own")
    .option('--hostapd-dir <dir>', "hostapd's ctrl_interface (default: /var/run/hostapd)")
    .addOption(
      new Option('--print-config', 'print a starting configuration, for a dry run').conflicts('json'),
    )
    .option('--json', 'print one JSON object')
    .addHelpText(
      'after',
      examples('sudo chanpilot doctor', 'chanpilot doctor --ssh root@router --print-config > chanpilot.toml'),
    )
    .action(async (flags: DoctorFlags) => (await import('../actions/doctor.ts')).doctor(flags));
}
