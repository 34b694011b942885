import type { Command } from 'commander';

export function declareOperate(program: Command): void {
  program.command('status');
}
