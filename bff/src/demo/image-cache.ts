import { shippedPath } from '@hotdesk/operator/installation';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where the desktop with these settings is kept. The name changes with the recipe, so an upgrade builds it anew. */
export function cachedImage(settings: string): string {
  const digest = createHash('sha256').update(settings);
  for (const folder of ['agent', 'desktop'].map((name) => shippedPath(`operator/guest/${name}`))) {
    for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort())
      if (statSync(join(folder, name)).isFile()) digest.update(name).update(readFileSync(join(folder, name)));
  }
  const cache = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
  return join(cache, 'hotdesk', `desktop-${digest.digest('hex').slice(0, 16)}.qcow2`);
}
