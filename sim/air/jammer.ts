import { type Actor, type Medium, Signal } from './medium.ts';
import type { Jammer } from './scene.ts';

/** Switches a jammer on and off. Create it once all receivers are there. */
export class JammerSwitch implements Actor {
  private readonly timer: number;
  private readonly signal: Signal;
  private on = false;

  constructor(
    private readonly medium: Medium,
    private readonly jammer: Jammer,
  ) {
    const { position, block, powerDbm, dutyCycle, periodMs } = jammer;
    this.timer = medium.join(this);
    this.signal = new Signal(medium.reachOf(position, block, powerDbm, null), null);
    if (dutyCycle > 0) medium.timersUs[this.timer] = medium.random.next() * 1000 * periodMs * (1 - dutyCycle);
  }

  wake(): void {
    const { medium, signal } = this;
    const { dutyCycle, periodMs } = this.jammer;
    this.on = !this.on;
    if (this.on) medium.start(signal);
    else medium.end(signal);
    const share = this.on ? dutyCycle : 1 - dutyCycle;
    medium.timersUs[this.timer] = dutyCycle >= 1 ? Infinity : medium.nowUs + 1000 * periodMs * share;
  }
}
