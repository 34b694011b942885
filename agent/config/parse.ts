import { InputError } from '../../models/errors.ts';
import { type Config, DEFAULT_CONFIG, DEFAULT_RADIO, type RadioConfig } from './config.ts';
import { isTable } from './fields.ts';
import { checkRadios } from './radios.ts';
import { CONFIG_FILE, CONFIG_VERSION } from './schema.ts';
import { shown, validate } from './validate.ts';

/** Lays the tables of a TOML document over `base`. Its radios, if it has any, replace those of `base`. */
export function parseConfig(document: unknown, source: string, base: Config = DEFAULT_CONFIG): Config {
  if (isTable(document)) checkOutline(document, source);
  const file = validate(CONFIG_FILE, document, source);
  const config = overlay(base, file);
  if (file.radio)
    config.radios = file.radio.map((radio) => overlay<RadioConfig>({ ap: '', ...DEFAULT_RADIO }, radio));
  checkRadios(config.radios, source);
  checkTogether(config, source);
  return config;
}

/** Takes each setting of `base` from its snake_case key in `given`, where that has one. */
function overlay<Settings extends object>(base: Settings, given: Record<string, unknown>): Settings {
  const entries = Object.entries(base).map(([name, fallback]: [string, unknown]) => {
    const value = given[name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)];
    if (value === undefined) return [name, structuredClone(fallback)];
    return [name, isTable(fallback) && isTable(value) ? overlay(fallback, value) : value];
  });
  return Object.fromEntries(entries) as Settings;
}

/** Faults that the schema would word in a misleading way. */
function checkOutline({ version, channels }: Record<string, unknown>, source: string): void {
  if (typeof version === 'number' && version > CONFIG_VERSION) {
    throw new InputError(
      `${source} has version = ${version}, and this chanpilot reads version ${CONFIG_VERSION}. Upgrade chanpilot.`,
    );
  }
  if (channels !== undefined && !isTable(channels)) {
    throw new InputError(
      `${source}: channels = ${shown(channels)} is not allowed here. Put it under [[radio]].`,
    );
  }
}

function checkTogether({ policy }: Config, source: string): void {
  if (policy.maintenanceOnly && policy.maintenance === null) {
    throw new InputError(
      `${source}: policy.maintenance_only = true would never allow a switch. Give policy.maintenance too, such as "* 3-4 * * *".`,
    );
  }
}
