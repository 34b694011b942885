import { type Command, Option } from 'commander';
import { parseChannelLabels } from '../../../models/planners/cells/channels.ts';
import { DEFAULT_CHANGE_COST, METHODS } from '../../../models/planners/cells/methods.ts';
import type { CellsFlags } from '../actions/plan-cells.ts';
import type { ScheduleFlags } from '../actions/plan-schedule.ts';
import { examples, numberFrom, parsedBy, seedOption } from '../flags.ts';

export function declarePlan(program: Command): void {
  const plan = program.command('plan').description('plan from your own data; touches no radio');
  declareCells(plan.command('cells'));
  declareSchedule(plan.command('schedule'));
}

function declareCells(command: Command): void {
  command
    .description('assign cells to channels: balanced users, few handovers')
    .argument('<file>', 'CSV or JSON with cell,users,neighbours or cell,users,x,y; - for standard input')
    .requiredOption(
      '--channels <list>',
      'any labels: 1,6,11 or 1-4 or north,south',
      parsedBy(parseChannelLabels),
    )
    .addOption(new Option('--method <name>', 'how to assign').choices(METHODS).default('refined'))
    .option('--current <file>', 'an earlier plan or a cell,channel table, to change little of')
    .option(
      '--change-cost <number>',
      'what changing every cell would cost, in h',
      numberFrom(0, 1000),
      DEFAULT_CHANGE_COST,
    )
    .option(
      '--radius <distance>',
      'cells this close are neighbours (default: those with none between)',
      numberFrom(0.000001, 1e9),
    )
    .addOption(seedOption());
  withOutputs(command)
    .addHelpText(
      'after',
      examples(
        'chanpilot plan cells hall.csv --channels 1-4 --html map.html',
        'chanpilot plan cells monday.csv --channels 1-4 --csv > plan.csv',
        'chanpilot plan cells tuesday.csv --channels 1-4 --current plan.csv',
      ),
    )
    .action(async (file: string, flags: CellsFlags) => {
      await (await import('../actions/plan-cells.ts')).planCellsAction(file, flags);
    });
}

function declareSchedule(command: Command): void {
  const floor = (verb: string): string => `each station's least chance of ${verb} (default: 1 / 2N)`;
  command
    .description('schedule a full-duplex AP with uplink OFDMA')
    .argument('<file>', 'CSV or JSON with station,x,y,waiting, in metres from the AP; - for standard input')
    .option('--alpha <number>', 'the weight of waiting time; 0 is throughput alone', numberFrom(0, 4), 0.5)
    .option('--min-downlink <p>', floor('receiving'), numberFrom(0, 1))
    .option('--min-uplink <p>', floor('sending'), numberFrom(0, 1))
    .option('--prune', 'pair a downlink only with senders in the opposite quadrant', false)
    .option('--no-ofdma', 'allow one sender at a time')
    .option('--compare', 'also give HiGHS the whole program, and compare times and objectives', false);
  withOutputs(command)
    .addHelpText(
      'after',
      examples(
        'chanpilot plan schedule stations.csv',
        'chanpilot plan schedule stations.csv --alpha 1 --compare --json',
      ),
    )
    .action(async (file: string, flags: ScheduleFlags) => {
      await (await import('../actions/plan-schedule.ts')).planScheduleAction(file, flags);
    });
}

function withOutputs(command: Command): Command {
  return command
    .option('--json', 'print the plan as JSON')
    .addOption(new Option('--csv', 'print the plan as CSV').conflicts('json'))
    .option('--html <out>', 'also write the plan as a page');
}
