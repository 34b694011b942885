// Links tsc's modules into the command, dist/bin/chanpilot.js. V8 cannot fold a constant or a small function that
// another module exports, and loads each module slowly, so linked code starts sooner and reads frames faster.
import { chmodSync } from 'node:fs';
import { relative } from 'node:path';
import { build } from 'rolldown';

const FOLDER = 'dist/bin';

/** Code finds its data, its worker threads and the capture helper from where its own module lies. */
const keepModuleUrls = {
  name: 'keep-module-urls',
  transform(code, path) {
    const own = JSON.stringify(relative(FOLDER, path));
    return code.replaceAll('import.meta.url', `new URL(${own}, import.meta.url).href`);
  },
};

await build({
  input: { chanpilot: 'dist/agent/cli/main.js' },
  platform: 'node',
  preserveEntrySignatures: 'allow-extension',
  external: /^[^./]/,
  plugins: [keepModuleUrls],
  optimization: { inlineConst: { mode: 'all', pass: 3 } },
  output: {
    dir: FOLDER,
    cleanDir: true,
    // A worker thread finds its task by the function's name.
    keepNames: true,
    codeSplitting: {
      groups: [{ name: 'frames', test: /agent\/(capture|measure)\//, includeDependenciesRecursively: false }],
    },
  },
});
chmodSync(`${FOLDER}/chanpilot.js`, 0o755);
