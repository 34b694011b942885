import { Argument, type Command, Option } from 'commander';
import type { ModelName, TrainFlags } from '../actions/train.ts';
import { examples, numberFrom, seedOption } from '../flags.ts';

const MODELS: ModelName[] = ['kajita', 'forecast'];

export function declareTrain(program: Command): void {
  program
    .command('train')
    .summary("simulate cases and fit a strategy's model")
    .description(
      "Simulate training cases, fit a strategy's model, and test it on cases held out. " +
        'Trained models ship with chanpilot, and the default seed reproduces them.',
    )
    .addArgument(new Argument('[model]', 'the model to train').choices(MODELS).default('kajita'))
    .option('--out <dir>', 'the folder to write to; files of the same name are replaced', 'chanpilot-models')
    .option('--quick', 'far fewer cases, to try the command')
    .addOption(
      new Option('--refit', 'fit kajita to the shipped cases, without simulating').conflicts([
        'quick',
        'seed',
      ]),
    )
    .option(
      '--workers <count>',
      'threads to use (default: one for each core)',
      numberFrom(1, 256, 'whole number'),
    )
    .option('--json', 'print one JSON object')
    .addOption(seedOption().default(1))
    .addHelpText(
      'after',
      examples(
        'chanpilot train',
        'chanpilot train --refit --json',
        'chanpilot train forecast --seed 7 --out my-models',
      ),
    )
    .action(async (model: ModelName, flags: TrainFlags) =>
      (await import('../actions/train.ts')).train(model, flags),
    );
}
