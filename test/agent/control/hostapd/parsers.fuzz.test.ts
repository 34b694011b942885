import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseEvent } from '../../../../agent/control/hostapd/events.ts';
import { parseStatus } from '../../../../agent/control/hostapd/status.ts';
import { blocksAt } from '../../../../models/radio/block.ts';
import { FUZZ } from '../../../support/fuzz.ts';
import { expectFinite, mangled } from '../../../support/mangle.ts';
import { RADAR, statusText, VHT80 } from './samples.ts';

test('a damaged status gives a standard block or a plain refusal', () => {
  fc.assert(
    fc.property(fc.oneof(mangled(statusText()), mangled(statusText(VHT80))), (text) => {
      let status;
      try {
        status = parseStatus(text, 'wlan0');
      } catch (error) {
        return void expect(error.message).toContain('on wlan0');
      }
      expectFinite(status);
      expect(blocksAt(status.block.primaryMhz, status.block.widthMhz)).toContainEqual(status.block);
    }),
    FUZZ,
  );
});

test('a damaged event leaves finite numbers', () => {
  fc.assert(
    fc.property(mangled(RADAR.replaceAll(' ', '\n')), (text) =>
      expectFinite(parseEvent(text.replaceAll('\n', ' '))),
    ),
    FUZZ,
  );
});
