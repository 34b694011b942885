// Joins the built command and its libraries into one script, without what a router has no use for.
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'rolldown';

const ROOT = join(import.meta.dirname, '..');
const LEFT_OUT_COMMANDS = /\/agent\/cli\/commands\/(plan|study|train)\.js$/;
const SIMULATED_RUN = /\/agent\/cli\/run\/simulated\.js$/;
const LEFT_OUT =
  'The OpenWrt package leaves out plan, study, train and run --sim. Run them from a full install on another machine.';

const PREAMBLE = `
if (Number.parseInt(process.versions.node) < 20) {
  console.error('error: chanpilot needs Node 20, which OpenWrt has in 24.10. Or steer this router over ssh.');
  process.exit(1);
}`;

const REFUSAL = `
import { InputError } from ${JSON.stringify(join(ROOT, 'dist/models/errors.js'))};
const refuse = () => { throw new InputError(${JSON.stringify(LEFT_OUT)}); };`;

const absentCommand = (name) => `${REFUSAL}
export const declare${name[0].toUpperCase()}${name.slice(1)} = (program) =>
  program.command('${name}').description('not in the OpenWrt package')
    .helpOption(false).allowUnknownOption().allowExcessArguments().action(refuse);`;

// OpenWrt's Node has the small ICU, where the Intl.Segmenter that string-width uses ends in a segfault.
const WIDTH_BY_CODE_POINT = String.raw`
import { eastAsianWidth } from 'get-east-asian-width';
import stripAnsi from 'strip-ansi';
export default (text) =>
  [...stripAnsi(text).replace(/[\p{Mn}\p{Me}\p{Cf}]/gu, '')]
    .reduce((width, character) => width + eastAsianWidth(character.codePointAt(0)), 0);`;

const forRouter = {
  name: 'router',
  async load(path) {
    const [, leftOut] = LEFT_OUT_COMMANDS.exec(path) ?? [];
    if (leftOut) return absentCommand(leftOut);
    if (SIMULATED_RUN.test(path)) return `${REFUSAL} export const runSimulated = refuse;`;
    if (path.endsWith('/string-width/index.js')) return WIDTH_BY_CODE_POINT;
    if (!path.endsWith('/html/chart-library.js')) return null;
    const { CHART_LIBRARY } = await import(pathToFileURL(path));
    return `export const CHART_LIBRARY = ${JSON.stringify(CHART_LIBRARY)};`;
  },
};

/** Writes the script, and returns the licences of the libraries in it. */
export async function bundle(file) {
  const { output } = await build({
    cwd: ROOT,
    input: 'dist/agent/cli/main.js',
    platform: 'node',
    external: ['better-sqlite3'],
    transform: { target: 'node18' },
    plugins: [forRouter],
    output: { file, codeSplitting: false, minify: true, banner: PREAMBLE },
  });
  chmodSync(file, 0o755);
  const libraries = output[0].moduleIds.flatMap(
    (path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const charts = ['chart.js', 'chartjs-chart-matrix', '@kurkle/color'].map((name) =>
    join(ROOT, 'node_modules', name),
  );
  return [...new Set([...libraries, ...charts])].map(licenceOf).sort().join('\n\n');
}

function licenceOf(library) {
  const read = (file) => readFileSync(join(library, file), 'utf8');
  const { name, version, license } = JSON.parse(read('package.json'));
  const files = readdirSync(library).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  return [`== ${name} ${version} (${license}) ==`, ...files.map(read)].join('\n\n').trim();
}
