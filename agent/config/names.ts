// Names that both flags and the file take. None can pass for another program's option, a path or shell text.
import { InputError } from '../../models/errors.ts';

const DEVICE = /^\w[\w.@+-]*$/;
const MAX_INTERFACE_LENGTH = 15;
/** A created monitor's name must hold it whole. */
const MAX_PHY_LENGTH = 9;
const USER = String.raw`(?:\w[\w.-]*@)?`;
const HOST = String.raw`\w[\w.-]*`;
const IPV6 = String.raw`[\da-f]*:[\da-f.]*:[\da-f:.]*(?:%\w+)?`;
const SSH_TARGET = new RegExp(
  String.raw`^(?:${USER}(?:${HOST}|${IPV6})|ssh://${USER}(?:${HOST}|\[${IPV6}\])(?::\d{1,5})?)$`,
  'i',
);
const LISTEN_ADDRESS = new RegExp(String.raw`^(?:(?:(${HOST})|\[(${IPV6})\]):)?(\d{1,5})$`, 'i');

export const LISTEN_NAME = 'a port such as 9478, or an address such as "127.0.0.1:9478"';
export const INTERFACE_NAME = 'an interface name such as wlan0, as `iw dev` lists it';
export const PHY_NAME = "a radio's name such as phy0, as `iw phy` lists it";
export const SSH_NAME = 'a host as ssh takes it, such as root@router or ssh://root@router:2222';

export function parseInterfaceName(text: string): string {
  return accepted(text, DEVICE.test(text) && text.length <= MAX_INTERFACE_LENGTH, INTERFACE_NAME);
}

/** `iw dev` writes phy0 as phy#0. */
export function parsePhyName(text: string): string {
  const name = text.replace(/^phy#/, 'phy');
  return accepted(name, DEVICE.test(name) && name.length <= MAX_PHY_LENGTH, PHY_NAME);
}

export function parseSshTarget(text: string): string {
  return accepted(text, text.length <= 255 && SSH_TARGET.test(text), SSH_NAME);
}

/** "9478", "127.0.0.1:9478" or "[::1]:9478". A port alone is on loopback. */
export function parseListenAddress(text: string): { host: string; port: number } {
  const [, name, ipv6, port] = LISTEN_ADDRESS.exec(text) ?? [];
  accepted(text, Number(port) <= 65_535, LISTEN_NAME);
  return { host: name ?? ipv6 ?? '127.0.0.1', port: Number(port) };
}

function accepted(text: string, isValid: boolean, wanted: string): string {
  if (isValid) return text;
  throw new InputError(`"${text}" is not allowed. Give ${wanted}.`);
}
