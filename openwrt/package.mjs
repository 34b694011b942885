// Builds the OpenWrt package: `node openwrt/package.mjs [FOLDER]`, after the TypeScript build. Needs GNU tar.
// An .ipk is a gzipped tar of a format version, a tar of the files, and a tar that describes them.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import manifest from '../package.json' with { type: 'json' };
import { bundle } from './bundle.mjs';

const VERSION = `${manifest.version}-r1`;
/** The same sources give the same bytes, whoever builds them and whenever. */
const TAR_OPTIONS = [
  '--format=gnu',
  '--sort=name',
  '--numeric-owner',
  '--owner=0',
  '--group=0',
  '--mode=u+w,go=rX',
  `--mtime=@${process.env.SOURCE_DATE_EPOCH ?? 0}`,
];

function tar(archive, folder, members = ['.']) {
  execFileSync('tar', [...TAR_OPTIONS, '-czf', archive, '-C', folder, ...members]);
}

function describe(installedBytes) {
  return `Package: ${manifest.name}
Version: ${VERSION}
Depends: node, iw, ubus, tcpdump-mini | tcpdump
Section: net
Architecture: all
Installed-Size: ${installedBytes}
Description: ${manifest.description}
`;
}

const output = resolve(process.argv[2] ?? 'build');
const stage = mkdtempSync(join(tmpdir(), 'chanpilot-ipk-'));
try {
  const [data, control] = [join(stage, 'data'), join(stage, 'control')];
  cpSync(join(import.meta.dirname, 'files'), data, { recursive: true });
  const script = join(data, 'usr/lib/chanpilot/chanpilot.mjs');
  const licences = await bundle(script);
  writeFileSync(join(data, 'usr/lib/chanpilot/LICENSES.txt'), `${licences}\n`);
  tar(join(stage, 'data.tar.gz'), data);

  cpSync(join(import.meta.dirname, 'control'), control, { recursive: true });
  writeFileSync(join(control, 'control'), describe(statSync(script).size + licences.length));
  tar(join(stage, 'control.tar.gz'), control);

  writeFileSync(join(stage, 'debian-binary'), '2.0\n');
  mkdirSync(output, { recursive: true });
  const ipk = join(output, `${manifest.name}_${VERSION}_all.ipk`);
  tar(ipk, stage, ['./debian-binary', './data.tar.gz', './control.tar.gz']);
  console.log(ipk);
} finally {
  rmSync(stage, { recursive: true, force: true });
}
