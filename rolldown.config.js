// Links tsc's modules into the command, dist/bin/chanpilot.js. V8 cannot fold a constant or a small function that
// another module exports, and loads each module slowly, so linked code reads frames a sixth faster, in less memory.
import { chmodSync } from 'node:fs';
import { relative } from 'node:path';
import { defineConfig } from 'rolldown';

const FOLDER = 'dist/bin';

/** Code finds its data, its worker threads and the capture helper from where its own module lies. */
const keepModuleUrls = {
  name: 'keep-module-urls',
  transform(code, path) {
    const own = JSON.stringify(relative(FOLDER, path));
    return code.replaceAll('import.meta.url', `new URL(${own}, import.meta.url).href`);
  },
};

const executable = { name: 'executable', writeBundle: () => chmodSync(`${FOLDER}/chanpilot.js`, 0o755) };

export default defineConfig({
  input: { chanpilot: 'dist/agent/cli/main.js' },
  platform: 'node',
  external: /^[^./]/,
  plugins: [keepModuleUrls, executable],
  optimization: { inlineConst: { mode: 'all', pass: 3 } },
  // A worker thread finds its task by the function's name.
  output: { dir: FOLDER, cleanDir: true, keepNames: true },
});
