import type { Command } from 'commander';

export function declareAnalyze(program: Command): void {
  program.command('analyze');
}
