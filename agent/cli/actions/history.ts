import { existsSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { InputError, messageOf } from '../../../models/errors.ts';
import type { History, HistoryQuery } from '../../ports/store.ts';
import { historyCsv } from '../../present/history-csv.ts';
import { formatHistory } from '../../present/history.ts';
import { networkRows, type RecordKind } from '../../present/record-kinds.ts';
import { print, printJson, warn } from '../../present/terminal.ts';
import { askDaemon } from '../../serve/control-client.ts';
import { emptyHistory, overlayHistory, radiosIn, selectHistory } from '../../store/history.ts';
import { readStored } from '../../store/read-stored.ts';
import { MAX_SWITCHES } from '../../store/retention.ts';
import { checkRadio, type DaemonFlags, noDaemon, stateDirOf } from '../daemon-flags.ts';
import { writeHistoryReport } from '../history-report.ts';
import { checkReportPath } from '../paths.ts';

export interface HistoryFlags extends DaemonFlags, HistoryQuery {
  csv?: boolean;
  html?: string;
  records?: RecordKind;
  radio?: string;
}

/** How many windows and decisions are shown to someone who did not say which. */
const GLANCE = 50;

export async function history(flags: HistoryFlags): Promise<void> {
  const { radio, since, limit, records: kind } = flags;
  await checkReportPath(flags.html, [flags.config ?? []].flat());
  const stateDir = await stateDirOf(flags);
  const isNarrowed = since !== undefined || limit !== undefined;
  const isExport = (flags.csv ?? flags.json) && (kind === 'windows' || kind === 'decisions');
  const needsAll = isNarrowed || isExport || flags.html !== undefined;
  // Weeks of windows are only read when they are wanted. No more switches than this are kept.
  const all = await gather(stateDir, { radio, since, limit: needsAll ? limit : MAX_SWITCHES });
  if (radio !== undefined && radiosIn(all).length === 0) {
    checkRadio(radio, radiosIn(await gather(stateDir, { limit: 1 })));
  }
  const glance = isNarrowed ? all : { ...selectHistory(all, { limit: GLANCE }), switches: all.switches };

  if (flags.html !== undefined) await writeHistoryReport(flags.html, all);
  if (flags.csv) await pipeline(historyCsv(all, kind ?? 'switches'), process.stdout, { end: false });
  else if (flags.json && kind)
    printJson({ schema: 1, [kind]: kind === 'networks' ? networkRows(all) : all[kind] });
  else if (flags.json) printJson({ schema: 1, ...glance });
  else if (flags.html === undefined) {
    print(formatHistory(glance, kind ?? 'switches'));
    if ((kind === 'windows' || kind === 'decisions') && glance[kind].length < all[kind].length) {
      print(`\nThese are the newest ${GLANCE}. Use --since or --limit for others.`);
    }
  }
}

/** The disk has the long past, and a running daemon has what it has not written yet. */
async function gather(stateDir: string, query: HistoryQuery): Promise<History> {
  const warnOnly = (error: unknown): null => {
    warn(`${messageOf(error)} Some records may be missing.`);
    return null;
  };
  const recent = await askDaemon(stateDir, { command: 'history', ...query }).catch(warnOnly);
  const stored = await readStored(stateDir, query).catch((error: unknown) => {
    if (!recent) throw error;
    return warnOnly(error);
  });
  if (!recent && !stored) {
    if (!existsSync(stateDir)) throw new InputError(noDaemon(stateDir, ', which does not exist'));
    warn(noDaemon(stateDir, ', and nothing is stored there'));
  }
  return selectHistory(overlayHistory(stored?.records ?? emptyHistory(), recent ?? emptyHistory()), query);
}
