import { type Command, Option } from 'commander';
import type { HistoryFlags } from '../actions/history.ts';
import type { StatusFlags } from '../actions/status.ts';
import type { DaemonFlags } from '../daemon-flags.ts';
import { channelNumber, examples, numberFrom, parsedBy } from '../flags.ts';
import { parseSince } from '../since.ts';

export function declareOperate(program: Command): void {
  declareStatus(program);
  declareHistory(program);
  declareSteering(program);
}

function daemonCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .option('--radio <name>', 'only this radio, as status names it')
    .option('--state-dir <dir>', "the daemon's state directory (default: the same as for run)")
    .option('--config <file>', "take the state directory from the daemon's configuration")
    .option('--json', 'print JSON');
}

function declareStatus(program: Command): void {
  daemonCommand(program, 'status', 'show the channel, the evidence, and what is holding back a switch')
    .option('--watch', 'keep it up to date until Ctrl-C')
    .addHelpText(
      'after',
      examples(
        'chanpilot status',
        'chanpilot status --watch',
        "chanpilot status --json | jq '.radios[].ap.channel'",
      ),
    )
    .action(async (flags: StatusFlags) => (await import('../actions/status.ts')).status(flags));
}

function declareHistory(program: Command): void {
  daemonCommand(program, 'history', 'list past switches, decisions and measurements')
    .addOption(new Option('--csv', 'print CSV').conflicts('json'))
    .option('--html <file>', 'write a report as one self-contained page')
    .addOption(
      new Option('--records <kind>', 'what to list (default: switches; with --json, every kind)').choices([
        'switches',
        'decisions',
        'windows',
        'networks',
      ]),
    )
    .option('--since <when>', 'from this long ago (90m, 12h, 7d) or this date (UTC)', parsedBy(parseSince))
    .option('--limit <count>', 'only the newest of each kind', numberFrom(1, 10_000_000, 'whole number'))
    .addHelpText(
      'after',
      examples(
        'chanpilot history',
        'chanpilot history --records decisions --since 1h',
        'chanpilot history --records windows --csv > airtime.csv',
        'chanpilot history --since 7d --html week.html',
      ),
    )
    .action(async (flags: HistoryFlags) => (await import('../actions/history.ts')).history(flags));
}

function declareSteering(program: Command): void {
  const descriptions = {
    pause: 'make no more switches, but keep measuring; this survives a restart',
    resume: 'allow switches again after pause',
  };
  for (const name of ['pause', 'resume'] as const) {
    daemonCommand(program, name, descriptions[name])
      .addHelpText('after', examples(`chanpilot ${name}`, `chanpilot ${name} --radio wlan1`))
      .action(async (flags: DaemonFlags) => (await import('../actions/steer.ts')).setPaused(name, flags));
  }
  daemonCommand(program, 'switch', 'have the running daemon move the AP now')
    .argument('<channel>', 'the new primary channel', channelNumber)
    .addHelpText(
      'after',
      examples(
        'chanpilot switch 11',
        'chanpilot switch 44 --radio wlan1',
        'chanpilot pause && chanpilot switch 6    # and stay there',
      ),
    )
    .action(async (channel: number, flags: DaemonFlags) =>
      (await import('../actions/steer.ts')).switchChannel(channel, flags),
    );
}
