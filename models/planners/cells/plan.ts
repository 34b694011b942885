import { assignGreedily } from './greedy.ts';
import { type Assignment, type Layout, measure, type Measures } from './layout.ts';
import type { Method } from './methods.ts';
import { refine, type RefineOptions } from './refine.ts';

export interface CellPlan extends Measures {
  method: Method;
  assignment: Assignment;
}

export function planCells(
  layout: Layout,
  channelCount: number,
  method: Method,
  options: RefineOptions = {},
): CellPlan {
  const assignment =
    method === 'refined'
      ? refine(layout, channelCount, options)
      : assignGreedily(layout, channelCount, method);
  return { method, assignment, ...measure(layout, channelCount, assignment) };
}
