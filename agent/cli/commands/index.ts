import { declareAnalyze } from './analyze.ts';
import { declareDoctor } from './doctor.ts';
import { declareOperate } from './operate.ts';
import { declarePlan } from './plan.ts';
import { declareRun } from './run.ts';
import { declareStudy } from './study.ts';
import { declareTrain } from './train.ts';

/** In the order of the help. */
export const COMMANDS = [
  declareAnalyze,
  declareRun,
  declareOperate,
  declareDoctor,
  declareTrain,
  declarePlan,
  declareStudy,
];
