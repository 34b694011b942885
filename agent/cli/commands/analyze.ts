import { type Command, Option } from 'commander';
import { parseAddress } from '../../../models/radio/address.ts';
import type { AnalyzeFlags } from '../actions/analyze.ts';
import {
  channelList,
  channelNumber,
  examples,
  numberFrom,
  repeated,
  seedOption,
  strategyOption,
} from '../flags.ts';

const choice = (flags: string, description: string, choices: string[]): Option =>
  new Option(flags, description).choices(choices);

export function declareAnalyze(program: Command): void {
  program
    .command('analyze')
    .summary('measure the channels in a capture, and recommend one')
    .description(
      'Measure each channel from captures, a survey or a scan, and recommend the best. Changes nothing.',
    )
    .argument('[file...]', 'pcap or pcapng captures, gzipped or not; - is standard input')
    .option('--json', 'print one JSON object')
    .option('--html <out>', 'also write a report with charts')
    .optionsGroup('Evidence:')
    .option('--survey <file>', 'the text of "iw dev IFACE survey dump"')
    .option('--scan <file>', 'the text of "iw dev IFACE scan"')
    .option('--listened <list>', 'channels monitored throughout, where silence means idle', channelList)
    .option('--window <seconds>', "the step of the report's heat map (default: 30)", numberFrom(1, 3600))
    .optionsGroup('Our network:')
    .option(
      '--bssid <mac>',
      'its traffic is our load, not interference; may be repeated',
      repeated(parseAddress),
    )
    .option('--channel <number>', 'where it is now (default: what its beacons say)', channelNumber)
    .addOption(choice('--band <ghz>', 'its band (default: inferred)', ['2.4', '5', '6']))
    .addOption(
      choice('--width <mhz>', 'its width (default: what its beacons say, or 20)', [
        '20',
        '40',
        '80',
        '160',
        '320',
      ]),
    )
    .optionsGroup('Choosing:')
    .option('--channels <list>', 'choose among these, such as 1,6,11 or 1-13', channelList)
    .option('--non-overlapping', 'keep to 1, 6 and 11 in 2.4 GHz')
    .option('--allow-dfs', 'include channels that need radar detection')
    .addOption(strategyOption())
    .addOption(choice('--objective <name>', 'what kajita optimises (default: delay)', ['delay', 'delivery']))
    .addOption(
      choice('--coefficients <source>', "kajita's regressions (default: trained)", ['trained', 'published']),
    )
    .addOption(
      choice('--iacs-power <kind>', 'what iacs measures (default: beacon)', ['beacon', 'co-channel']),
    )
    .option('--model-dir <dir>', 'use the models that "chanpilot train" wrote there')
    .addOption(seedOption().default(1))
    .addHelpText(
      'after',
      examples(
        'chanpilot analyze sweep.pcapng',
        'chanpilot analyze ch1.pcap ch6.pcap ch11.pcap --bssid 02:00:00:00:00:01 --html report.html',
        'iw dev wlan0 scan | chanpilot analyze --scan -',
        'chanpilot analyze sweep.pcapng --survey survey.txt --json | jq .recommendation',
      ),
    )
    .action(async (files: string[], flags: AnalyzeFlags) =>
      (await import('../actions/analyze.ts')).analyze(files, flags),
    );
}
