import { printable, print, printJson } from '../../present/terminal.ts';
import { askDaemon } from '../../serve/control-client.ts';
import type { Request, Results } from '../../serve/control-protocol.ts';
import { type DaemonFlags, noDaemon, stateDirOf } from '../daemon-flags.ts';

export async function setPaused(command: 'pause' | 'resume', flags: DaemonFlags): Promise<void> {
  const status = await tell({ command, radio: flags.radio }, flags);
  const radios = status.radios.map(({ name, paused }) => ({ name, paused }));
  if (flags.json) {
    printJson({ schema: 1, radios });
    return;
  }
  for (const { name, paused } of radios) {
    print(
      `${printable(name)}: ${paused ? 'paused until `chanpilot resume`; measuring goes on.' : 'switches are allowed.'}`,
    );
  }
}

export async function switchChannel(channel: number, flags: DaemonFlags): Promise<void> {
  const record = await tell({ command: 'switch', channel, radio: flags.radio }, flags);
  const { radio, from, to, outcome, error } = record;
  const move = `from channel ${from} to ${to}`;
  if (flags.json) printJson({ schema: 1, ...record });
  if (outcome === 'failed')
    throw new Error(`${radio}: the switch ${move} failed: ${error ?? 'see the log.'}`);
  if (flags.json) return;
  const damage = error === null ? '' : `, but ${error}`;
  const result =
    outcome === 'dry-run' ? `would move ${move}, but this is a dry run` : `moved ${move}${damage}`;
  print(printable(`${radio}: ${result}.`));
}

async function tell<R extends Request>(request: R, flags: DaemonFlags): Promise<Results[R['command']]> {
  const stateDir = await stateDirOf(flags);
  const result = await askDaemon(stateDir, request);
  if (result === null) throw new Error(noDaemon(stateDir));
  return result;
}
