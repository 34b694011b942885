import type { Command } from 'commander';

export function declarePlan(program: Command): void {
  program.command('plan');
}
