/** Where the data files are: the build puts this module one folder deeper, in dist/, and leaves them in place. */
export const PACKAGE_ROOT = new URL(import.meta.url.endsWith('.ts') ? '../' : '../../', import.meta.url);
