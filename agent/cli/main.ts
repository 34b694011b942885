#!/usr/bin/env node
// Each command declares its flags here and loads its code only when it runs, which keeps start-up short.
import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { codeOf, InputError, messageOf } from '../../models/errors.ts';
import { colorsFor, printable } from '../present/terminal.ts';
import { COMMANDS } from './commands/index.ts';

const program = new Command('chanpilot')
  .description(`${manifest.description}.`)
  .version(manifest.version)
  .showHelpAfterError('Add --help for the options and examples.')
  .exitOverride();
for (const declare of COMMANDS) declare(program);

process.stdout.on('error', (error) => {
  // A reader such as `head` has seen enough.
  if (codeOf(error) === 'EPIPE') process.exit();
  process.exit(report(error));
});

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const message = messageOf(error).split('\n').map(printable).join('\n');
  process.stderr.write(`${colorsFor(process.stderr).red('error:')} ${message}\n`);
  if (process.env.CHANPILOT_DEBUG) console.error(error);
  return error instanceof InputError ? 2 : 1;
}
