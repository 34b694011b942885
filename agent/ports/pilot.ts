// The daemon's decision core, for simulations that run many agents without radios.
export { type Config, DEFAULT_CONFIG } from '../config/config.ts';
export { Pilot } from '../decide/pilot.ts';
export { Restraint } from '../decide/restraint.ts';
export type { Move, Verdict } from '../decide/view.ts';
export { Agenda, orderFor } from '../listen/agenda.ts';
export { visitsPerMonitor } from '../listen/tours.ts';
