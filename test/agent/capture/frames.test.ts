import { describe, expect, test } from 'vitest';
import { ack, beacon, bytes, data, heard, int, mac, withFcs } from '../../support/captures.mjs';
import { decodePackets } from './decode.ts';

const QOS = data(mac(2), mac(1), { tid: 0, payload: 1470 });
const corrupted = (packet) => bytes(packet.subarray(0, -1), [packet.at(-1) ^ 1]);
const of = (field, packets) => decodePackets(packets).map((frame) => frame[field]);

describe('sizes', () => {
  test('an absent FCS is added', () => {
    expect(of('bytes', [heard(QOS), heard(QOS, { flags: 0 })])).toEqual([1500, 1500]);
  });

  test("a driver's padding counts in neither the length nor the FCS", () => {
    const header = heard(bytes(), { flags: 0x30 }).subarray(0, -4);
    const [frame] = decodePackets([bytes(header, QOS.subarray(0, 26), [9, 9], withFcs(QOS).subarray(26))]);
    expect(frame).toMatchObject({ bytes: 1500, damaged: false });
  });

  test('a frame that is too short, too long or of another version is damaged', () => {
    const frames = [QOS.subarray(0, 12), bytes(QOS, Buffer.alloc(20_000)), bytes([0x89], QOS), QOS];
    expect(
      of(
        'damaged',
        frames.map((frame) => heard(frame)),
      ),
    ).toEqual([true, true, true, false]);
  });
});

describe('the FCS', () => {
  test('finds corruption that the driver did not flag', () => {
    expect(of('damaged', [corrupted(heard(QOS)), heard(QOS)])).toEqual([true, false]);
  });

  test('is ignored when blank', () => {
    expect(of('damaged', [bytes(heard(QOS).subarray(0, -4), int(4, 0))])).toEqual([false]);
  });

  test('is ignored once a driver proves to flag it without delivering it', () => {
    const packets = Array(20).fill(heard(beacon(mac(1))).subarray(0, -4));
    expect(of('damaged', packets).slice(10)).toEqual(Array(10).fill(false));
  });
});

describe('aggregates', () => {
  const subframe = ({ id = null, flags = 0, radioTime = null, mhz = 2412 }) =>
    heard(QOS, {
      mhz,
      fields: {
        0: radioTime && int(8, radioTime),
        2: null,
        19: [2, 0, 7],
        20: id === null ? null : bytes(int(4, id), int(4, flags)),
      },
    });

  test('have one preamble', () => {
    const [first, ...rest] = of('airtimeUs', Array(10).fill(subframe({ id: 5 })));
    expect(first).toBe(36 + 47 * 4);
    expect(rest.reduce((a, b) => a + b, first)).toBe(36 + 4 * Math.ceil((8 * 15_040 + 22) / 260));
  });

  test.each([
    ['a new identifier', [{ id: 5 }, { id: 5 }, { id: 6 }]],
    ['the mark of the last subframe', [{ id: 5 }, { id: 5, flags: 8 }, { id: 5 }]],
    [
      "the radio's time, when the identifier is always 0",
      [1, 1, 2].map((radioTime) => ({ id: 0, radioTime })),
    ],
    ["the radio's time, when there is no identifier", [1, 1, 2].map((radioTime) => ({ radioTime }))],
  ])('end with %s', (_, subframes) => {
    expect(of('continuesPpdu', subframes.map(subframe))).toEqual([false, true, false]);
  });

  test('are not presumed without evidence, nor across another frame', () => {
    expect(of('continuesPpdu', [subframe({}), subframe({})])).toEqual([false, false]);
    expect(of('continuesPpdu', [subframe({ id: 0 }), heard(ack(mac(2))), subframe({ id: 0 })])).toEqual([
      false,
      false,
      false,
    ]);
  });

  test('of different channels may be interleaved', () => {
    const packets = [2412, 2437, 2412, 2437].map((mhz) => subframe({ id: 1, mhz }));
    expect(of('continuesPpdu', packets)).toEqual([false, false, true, true]);
  });
});

test("without a rate, a beacon goes at its band's lowest and data like the data before it", () => {
  const rateless = (frame, mhz) => heard(frame, { mhz, fields: { 2: null } });
  const packets = [
    rateless(beacon(mac(1)), 2412),
    rateless(beacon(mac(1)), 5180),
    heard(QOS, { mbps: 18 }),
    rateless(QOS, 2412),
  ];
  expect(of('tx', packets).map((tx) => tx.legacyMbps)).toEqual([1, 6, 18, 18]);
  expect(of('rateAssumed', packets)).toEqual([true, true, false, true]);
});
