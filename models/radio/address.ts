import { InputError } from '../errors.ts';

/** Reads a MAC address in any case and with any separator, as lower case with colons. */
export function parseAddress(text: string): string {
  const digits = text.replace(/[\s:.-]/g, '').toLowerCase();
  if (!/^[0-9a-f]{12}$/.test(digits)) {
    throw new InputError(
      `"${text}" is not a MAC address. Write six hexadecimal pairs, such as 02:00:00:00:00:01.`,
    );
  }
  return digits.replace(/(..)(?!$)/g, '$1:');
}
