import type { ApRadio } from '../ports/radio.ts';
import type { Runner } from '../ports/runner.ts';
import { parseChannels } from './iw/channels.ts';
import { interfaceNamed, listInterfaces } from './iw/interfaces.ts';
import { iw } from './iw/iw.ts';
import { parseSurveyDump } from './iw/survey.ts';

/** What any interface can tell about its radio. `phy` finds the radio of an interface that may not exist yet. */
export function createReceiver(
  runner: Runner,
  name: string,
  phy?: string,
): Pick<ApRadio, 'channels' | 'survey'> {
  return {
    async channels() {
      // Looked up each time, because a radio that is plugged in again gets a new number.
      const radio = phy
        ? ['phy', phy]
        : [`phy#${interfaceNamed(await listInterfaces(runner), name).phyIndex}`];
      return parseChannels(await iw(runner, [...radio, 'channels']));
    },
    survey: async () => parseSurveyDump(await iw(runner, ['dev', name, 'survey', 'dump'])),
  };
}
