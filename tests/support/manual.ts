import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './processes.ts';

/** Returns the first code block in this language below a heading, so that a test runs the manual's own example. */
export function manualCodeBlock(page: string, heading: string, language: string): string {
  const text = readFileSync(join(root, 'docs', page), 'utf8');
  const [, block] =
    new RegExp(`^#+ ${heading}$.*?^ *\`\`\`${language}\n(.*?)^ *\`\`\``, 'ms').exec(text) ?? [];
  if (!block) throw new Error(`${page} has no ${language} below "${heading}"`);
  return block;
}
