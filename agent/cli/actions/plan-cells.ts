import { InputError } from '../../../models/errors.ts';
import type { Method } from '../../../models/planners/cells/methods.ts';
import { withCurrent } from '../../plan/cells/current.ts';
import { cellsCsv, cellsJson } from '../../plan/cells/data.ts';
import { planSite } from '../../plan/cells/result.ts';
import { parseSite } from '../../plan/cells/site.ts';
import { cellsText } from '../../plan/cells/text.ts';
import { deliver, type OutputFlags } from '../../plan/deliver.ts';
import { readUserFile } from '../../plan/input/sheet.ts';
import { checkReportPath } from '../paths.ts';

export interface CellsFlags extends OutputFlags {
  channels: string[];
  method: Method;
  current?: string;
  changeCost: number;
  radius?: number;
  seed?: number;
}

const COLUMNS_WHEN_PIPED = 120;

export async function planCellsAction(path: string, flags: CellsFlags): Promise<void> {
  if (path === '-' && flags.current === '-') {
    throw new InputError('The cells and --current cannot both come from standard input. Put one in a file.');
  }
  await checkReportPath(flags.html, [path, flags.current ?? []].flat());
  let site = parseSite(await readUserFile(path), flags.radius);
  if (flags.current !== undefined) site = withCurrent(site, await readUserFile(flags.current));
  const result = planSite(site, flags.channels, flags.method, {
    changeCost: flags.changeCost,
    seed: flags.seed,
  });
  await deliver(flags, {
    warnings: result.warnings,
    text: () => cellsText(result, process.stdout.columns || COLUMNS_WHEN_PIPED),
    json: () => cellsJson(result),
    csv: () => cellsCsv(result),
    page: async () => (await import('../../plan/cells/page.ts')).cellsPage(result),
  });
}
