// The daemon's decision core, for simulations that run many agents without radios.
export { DEFAULT_CONFIG, type PolicyConfig } from '../config/config.ts';
export { Pilot } from '../decide/pilot.ts';
export { Restraint } from '../decide/restraint.ts';
export type { Move, Verdict, View } from '../decide/view.ts';
