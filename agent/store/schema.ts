import type { Database } from 'better-sqlite3';
import { NewerFormatError } from './archive.ts';

/**
 * Step N turns schema N into N + 1; the version is SQLite's `user_version`. A released step is never edited.
 * `seq` orders rows, and `written_ms` is the daemon's total running time when the row was written.
 */
const MIGRATIONS = [
  `CREATE TABLE running_time (total_ms INTEGER NOT NULL);
   INSERT INTO running_time VALUES (0);
   CREATE TABLE windows (
     seq INTEGER PRIMARY KEY, written_ms INTEGER NOT NULL, time TEXT NOT NULL, radio TEXT NOT NULL, body TEXT NOT NULL
   );
   CREATE TABLE decisions (
     seq INTEGER PRIMARY KEY, written_ms INTEGER NOT NULL, time TEXT NOT NULL, radio TEXT NOT NULL, body TEXT NOT NULL
   );
   CREATE TABLE switches (
     seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, time TEXT NOT NULL, radio TEXT NOT NULL, body TEXT NOT NULL
   );
   CREATE TABLE snapshots (radio TEXT PRIMARY KEY, written_ms INTEGER NOT NULL, time TEXT NOT NULL, body TEXT NOT NULL);
   CREATE TABLE states (radio TEXT PRIMARY KEY, body TEXT NOT NULL);`,
];

/** Zero for a database that has no tables yet. */
export function schemaVersion(database: Database, known = MIGRATIONS.length): number {
  const version = database.pragma('user_version', { simple: true }) as number;
  if (version > known) throw new NewerFormatError(database.name, version, known);
  return version;
}

/** Brings the database to the present schema, wholly or not at all. */
export function migrate(database: Database, steps: readonly string[] = MIGRATIONS): void {
  const version = schemaVersion(database, steps.length);
  if (version === steps.length) return;
  // Lets the file shrink when its limit is lowered. It can only be chosen before the first table.
  if (version === 0) database.pragma('auto_vacuum = INCREMENTAL');
  database.transaction(() => {
    for (const step of steps.slice(version)) database.exec(step);
    database.pragma(`user_version = ${steps.length}`);
  })();
}
