import { InputError } from '../../../models/errors.ts';
import type { WidthMhz } from '../../../models/radio/block.ts';
import type { Band } from '../../../models/radio/channel.ts';
import type { StrategyName } from '../../../models/strategies/names.ts';
import type { StrategyOptions } from '../../../models/strategies/strategy.ts';
import { analyse } from '../../analyze/analysis.ts';
import type { Request } from '../../analyze/request.ts';
import { DEFAULT_CONFIG } from '../../config/config.ts';
import { analysisJson, analysisSummary } from '../../present/analysis.ts';
import { print, printJson, warn } from '../../present/terminal.ts';
import { readModelDir } from '../../system/model-dir.ts';
import { sourceName, writeTextFile } from '../../system/text-file.ts';
import { checkReportPath, checkStandardInput } from '../paths.ts';

export interface AnalyzeFlags {
  json?: boolean;
  html?: string;
  survey?: string;
  scan?: string;
  listened?: number[];
  window?: number;
  bssid?: string[];
  channel?: number;
  band?: Band;
  width?: `${WidthMhz}`;
  channels?: number[];
  nonOverlapping?: boolean;
  allowDfs?: boolean;
  strategy?: StrategyName;
  objective?: StrategyOptions['kajita']['objective'];
  coefficients?: StrategyOptions['kajita']['coefficients'];
  iacsPower?: StrategyOptions['iacs']['power'];
  modelDir?: string;
  seed: number;
}

export async function analyze(files: string[], flags: AnalyzeFlags): Promise<void> {
  const inputs = [...files, flags.survey ?? [], flags.scan ?? []].flat();
  if (inputs.length === 0) {
    throw new InputError('There is nothing to analyse: name a capture file, or give --survey or --scan.');
  }
  checkStandardInput(inputs);
  await checkReportPath(flags.html, inputs);
  // In `tcpdump -w - | chanpilot analyze -`, Ctrl-C ends tcpdump, and the user wants the result.
  if (files.includes('-'))
    process.once('SIGINT', () => warn('Finishing when the input ends. Press Ctrl-C again to quit.'));
  const report =
    flags.html === undefined ? null : new (await import('../../present/analysis-report.ts')).AnalysisReport();
  const analysis = await analyse(
    await toRequest(files, flags),
    report ? (window) => report.add(window) : undefined,
  );
  const summary = analysisSummary(analysis, inputs.map(sourceName));
  for (const warning of analysis.warnings) warn(warning);
  if (flags.json) printJson(analysisJson(analysis));
  else print((await import('../../present/analysis-text.ts')).analysisText(analysis, summary));
  if (report) await writeTextFile(flags.html!, report.render(analysis, summary));
}

async function toRequest(captures: string[], flags: AnalyzeFlags): Promise<Request> {
  const { kajita, iacs, strategy, windowSeconds } = DEFAULT_CONFIG;
  return {
    captures,
    survey: flags.survey,
    scan: flags.scan,
    ownBssids: flags.bssid ?? [],
    channel: flags.channel,
    listened: flags.listened ?? [],
    band: flags.band,
    widthMhz: flags.width && (Number(flags.width) as WidthMhz),
    rules: {
      only: flags.channels,
      allowDfs: flags.allowDfs ?? false,
      allowUncommon: false,
      nonOverlapping: flags.nonOverlapping ?? false,
    },
    strategy: flags.strategy ?? strategy,
    strategyOptions: {
      seed: flags.seed,
      kajita: {
        objective: flags.objective ?? kajita.objective,
        coefficients: flags.coefficients ?? kajita.coefficients,
      },
      iacs: { ...iacs, power: flags.iacsPower ?? iacs.power },
      modelFiles: flags.modelDir === undefined ? undefined : await readModelDir(flags.modelDir),
    },
    windowSeconds: flags.window ?? windowSeconds,
  };
}
