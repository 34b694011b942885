// Apart from the algorithms, so that the help can name them without loading them.

export const METHODS = ['refined', 'paper', 'earlier', 'greedy'] as const;

export type Method = (typeof METHODS)[number];
export type GreedyMethod = Exclude<Method, 'refined'>;

/** Retuning a tenth of the cells must lower the handover likelihood by a tenth of this. */
export const DEFAULT_CHANGE_COST = 0.5;
