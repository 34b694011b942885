// The one connection to a router that all programs there share. It is made when first needed, and again after a loss.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lineSplitter } from '../lines.ts';
import { type ClientSettings, type SshClient, startClient } from './client.ts';
import { explainFailure } from './failure.ts';
import { CONNECTED, holdCommand } from './remote-command.ts';

const CONNECT_TIMEOUT_MS = 30_000;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 30_000;
const MAX_COMPLAINTS = 50;

/** These win over the user's configuration, which still supplies keys, ports and jump hosts. */
const MASTER_OPTIONS = [
  'BatchMode=yes',
  'StrictHostKeyChecking=yes',
  'ControlMaster=yes',
  'ControlPersist=no',
  'ConnectTimeout=15',
  'ServerAliveInterval=5',
  'ServerAliveCountMax=3',
  'ClearAllForwardings=yes',
  'ForwardAgent=no',
  'ForwardX11=no',
  'PermitLocalCommand=no',
  'RemoteCommand=none',
  'LogLevel=ERROR',
].flatMap((option) => ['-o', option]);

export interface Router {
  /** "root@attic", an alias of the ssh configuration, or "ssh://root@attic:2222". */
  target: string;
  sshConfig: string | null;
}

export class Connection {
  private master: { client: SshClient; ready: Promise<string[]> } | undefined;
  private failure: { error: Error; delayMs: number; retryAtMs: number } | undefined;

  constructor(
    private readonly router: Router,
    private readonly settings: ClientSettings,
  ) {}

  /** Resolves with the arguments that make `ssh` use the connection. Between attempts it repeats the last failure. */
  async open(): Promise<string[]> {
    if (!this.master && this.failure && performance.now() < this.failure.retryAtMs) throw this.failure.error;
    return (this.master ??= this.connect()).ready;
  }

  async close(): Promise<void> {
    await this.master?.client.stop();
  }

  private connect(): { client: SshClient; ready: Promise<string[]> } {
    const { target, sshConfig } = this.router;
    const folder = mkdtempSync(join(tmpdir(), 'chanpilot-ssh-'));
    const shared = ['-T', '-S', join(folder, 'socket').replaceAll('%', '%%')];
    const complaints: string[] = [];
    let onConnected: () => void;
    const stdout = lineSplitter((line) => {
      if (line.endsWith(CONNECTED)) onConnected();
    });
    const client = startClient(
      this.settings,
      [
        ...(sshConfig === null ? [] : ['-F', sshConfig]),
        ...MASTER_OPTIONS,
        ...shared,
        '--',
        target,
        holdCommand(this.settings.silenceSeconds),
      ],
      {
        stdout: stdout.push,
        stderrLine: (line) => complaints.length < MAX_COMPLAINTS && complaints.push(line),
      },
    );

    const ready = new Promise<string[]>((resolve, reject) => {
      const timer = setTimeout(() => void client.stop(), CONNECT_TIMEOUT_MS);
      let connected = false;
      onConnected = () => {
        connected = true;
        clearTimeout(timer);
        this.failure = undefined;
        // Without its proxy that fails, ssh would quietly make a connection of its own when ours is gone.
        resolve([...shared, '-F', '/dev/null', '-o', 'ProxyCommand=false', '--', 'router']);
      };
      void client.closed.then(() => {
        clearTimeout(timer);
        this.master = undefined;
        rmSync(folder, { recursive: true, force: true });
        if (!connected) reject(this.backOff(new Error(explainFailure(target, sshConfig, complaints))));
      });
    });
    return { client, ready };
  }

  private backOff(error: Error): Error {
    const delayMs = this.failure ? Math.min(2 * this.failure.delayMs, LONGEST_RETRY_MS) : FIRST_RETRY_MS;
    this.failure = { error, delayMs, retryAtMs: performance.now() + delayMs };
    return error;
  }
}
