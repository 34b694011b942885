import { withProgress } from '../../present/progress.ts';
import { formatStudy } from '../../present/study.ts';
import { print, printJson } from '../../present/terminal.ts';
import { writeTextFile } from '../../system/text-file.ts';
import { checkReportPath } from '../paths.ts';
import { STUDIES, type StudyName } from '../studies.ts';

export interface StudyFlags {
  seed: number;
  quick?: boolean;
  json?: boolean;
  html?: string;
}

export async function study(name: StudyName, { seed, quick = false, json, html }: StudyFlags): Promise<void> {
  await checkReportPath(html);
  const result = await withProgress((progress) => STUDIES[name].run({ seed, quick, progress }));
  if (json) printJson({ schema: 1, study: name, seed, quick, ...result });
  else print(formatStudy(result));
  if (html === undefined) return;
  const { renderStudy } = await import('../../present/html/study.ts');
  await writeTextFile(html, renderStudy(result));
}
