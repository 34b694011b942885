import { Argument, type Command } from 'commander';
import type { StudyFlags } from '../actions/study.ts';
import { examples, seedOption } from '../flags.ts';
import { STUDIES, type StudyName } from '../studies.ts';

export function declareStudy(program: Command): void {
  const names = Object.keys(STUDIES);
  const width = Math.max(...names.map((name) => name.length));
  const list = Object.entries(STUDIES).map(([name, { summary }]) => `  ${name.padEnd(width)}  ${summary}`);
  program
    .command('study')
    .summary("test a paper's claims, or our own, in simulation")
    .description('Run a study in simulation, and give each of its claims a measurement and a verdict.')
    .addArgument(new Argument('<name>', 'the study').choices(names))
    .option('--quick', 'fewer runs: under a minute, where the full size takes several')
    .option('--json', 'print one JSON object')
    .option('--html <out>', 'also write a page with the plots')
    .addOption(seedOption().default(1))
    .addHelpText('after', `\nStudies:\n${list.join('\n')}`)
    .addHelpText(
      'after',
      examples(
        'chanpilot study sensing --quick',
        'chanpilot study iacs --html iacs.html',
        "chanpilot study iacs --quick --json | jq '.claims[] | select(.holds | not)'",
      ),
    )
    .action(async (name: StudyName, flags: StudyFlags) =>
      (await import('../actions/study.ts')).study(name, flags),
    );
}
