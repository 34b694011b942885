import type { Command } from 'commander';

export function declareStudy(program: Command): void {
  program.command('study');
}
