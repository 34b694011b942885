import { loadSolver } from '../../../models/planners/schedule/master.ts';
import { deliver, type OutputFlags } from '../../plan/deliver.ts';
import { readUserFile } from '../../plan/input/sheet.ts';
import { scheduleCsv, scheduleJson } from '../../plan/schedule/data.ts';
import { type ScheduleOptions, scheduleStations } from '../../plan/schedule/result.ts';
import { scheduleText } from '../../plan/schedule/text.ts';
import { checkReportPath } from '../paths.ts';

export type ScheduleFlags = ScheduleOptions & OutputFlags;

export async function planScheduleAction(path: string, flags: ScheduleFlags): Promise<void> {
  await checkReportPath(flags.html, [path]);
  const file = await readUserFile(path);
  const result = scheduleStations(await loadSolver(), file, flags);
  await deliver(flags, {
    warnings: result.warnings,
    text: () => scheduleText(result),
    json: () => scheduleJson(result),
    csv: () => scheduleCsv(result),
    page: async () => (await import('../../plan/schedule/page.ts')).schedulePage(result),
  });
  if (result.race?.objectivesAgree === false) {
    throw new Error('The two ways of solving disagree. Please report this, with the file.');
  }
}
