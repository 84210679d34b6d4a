import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

function findRoot(folder: string): string {
  if (existsSync(join(folder, 'bin', 'hotdesk.js'))) return folder;
  if (dirname(folder) === folder) throw new Error("Cannot find Hotdesk's own files. Install it again.");
  return findRoot(dirname(folder));
}

/** The path of a file that ships with Hotdesk, whether this code runs from its source or from the bundle. */
export function shippedPath(path: string): string {
  return join(findRoot(import.meta.dirname), path);
}

/** Returns the script's standard output. The terminal stays with the script, as sudo may ask for a password. */
export function runShippedScript(script: string, ...args: string[]): string {
  const { status, stdout } = spawnSync(shippedPath(script), args, {
    encoding: 'utf8',
    stdio: ['inherit', 'pipe', 'inherit'],
  });
  if (status !== 0) throw new Error(`Hotdesk cannot go on, as ${script} failed.`);
  return stdout.trim();
}
