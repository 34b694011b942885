const CAUSES: [RegExp, (login: string) => string][] = [
  [
    /IDENTIFICATION HAS CHANGED|host key for .* has changed/i,
    () => 'its host key has changed. If you reinstalled it, remove the old key with `ssh-keygen -R`',
  ],
  [
    /host key verification failed/i,
    (login) => `its host key is not known. Run \`${login}\` once as this user, and check the fingerprint`,
  ],
  [
    /permission denied \(|too many authentication failures/i,
    () =>
      'it accepted none of our keys, and passwords are never used. Add a key with `ssh-copy-id`, without a passphrase or held by ssh-agent',
  ],
  [/could not resolve hostname/i, () => 'its name is not known. Check the spelling, or give its address'],
  [/connection refused/i, () => 'it refused the connection. Check that its ssh server runs, and the port'],
  [/timed out|no route|unreachable/i, () => 'it does not answer. Check that it is on, and the network'],
];

/** Puts what ssh printed when it could not connect into one sentence with a cure. */
export function explainFailure(target: string, sshConfig: string | null, lines: readonly string[]): string {
  const login = ['ssh', ...(sshConfig === null ? [] : ['-F', sshConfig]), target].join(' ');
  const cause = CAUSES.find(([pattern]) => lines.some((line) => pattern.test(line)))?.[1](login);
  const lastWords = lines.findLast((line) => line.trim() !== '')?.replace(/[\s.]+$/, '');
  return `Cannot connect to ${target}: ${cause ?? `${lastWords ?? 'it did not start a shell in time'}. Try \`${login}\` by hand`}.`;
}
