// dropbear 2022.82 to 2024.85 drops a session that is being opened when the shell of another exits, and may then
// abort the connection (https://github.com/mkj/dropbear/issues/321). So the two never happen at once.

/** Past this the link is probably dead, and the others need not wait to find out. */
const LONGEST_STEP_MS = 5000;

type Kind = 'open' | 'close';

/** Steps of one kind run side by side, once every earlier step of the other kind has ended. */
export class Phases {
  private kind: Kind = 'open';
  private otherKindEnded = Promise.resolve();
  private allEnded = Promise.resolve();

  take(kind: Kind, step: () => Promise<unknown> | undefined): Promise<void> {
    if (kind !== this.kind) this.otherKindEnded = this.allEnded;
    this.kind = kind;
    const ended = this.otherKindEnded.then(() => limited(step()));
    this.allEnded = Promise.allSettled([this.allEnded, ended]).then(() => undefined);
    return ended;
  }
}

async function limited(step: Promise<unknown> | undefined): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const overdue = new Promise((resolve) => (timer = setTimeout(resolve, LONGEST_STEP_MS)));
  await Promise.race([step, overdue]).finally(() => clearTimeout(timer));
}
