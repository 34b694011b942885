import { setFlagsFromString } from 'node:v8';
import { InputError } from '../../../models/errors.ts';
import { checkReportPath, checkStandardInput } from '../paths.ts';
import type { RunFlags } from '../run/settings.ts';

export async function run(flags: RunFlags): Promise<void> {
  const { sim, replay } = flags;
  if (!replay) refuse(flags, ['channel', 'band', 'listened'], '--replay');
  if (!sim) refuse(flags, ['speed'], '--sim');
  if (!sim && !replay) refuse(flags, ['json', 'html'], '--sim or --replay');
  const inputs = [sim, replay, flags.config].flat().filter((input) => typeof input === 'string');
  if (replay) checkStandardInput(inputs);
  await checkReportPath(flags.html, inputs);
  if (sim) return (await import('../run/simulated.ts')).runSimulated(sim, flags);
  if (replay) return (await import('../run/replay.ts')).runReplay(replay, flags);
  // Loading the daemon's code would make V8 enlarge its young generation by 6 MB, for good.
  setFlagsFromString('--semi-space-growth-factor=1');
  return (await import('../run/live.ts')).runLive(flags);
}

function refuse(flags: RunFlags, names: (keyof RunFlags)[], companion: string): void {
  const given = names.find((name) => flags[name] !== undefined);
  if (given)
    throw new InputError(
      `--${given} only goes with ${companion}. Leave it out, or see chanpilot run --help.`,
    );
}
