import type { Command } from 'commander';

export function declareRun(program: Command): void {
  program.command('run');
}
