/**
 * A backup's checksums are XXH64, as `xxhsum` writes them. They are there to show damage, for which a cryptographic
 * hash is no better, and SHA-256 would take as much CPU time as the copying.
 */
import xxhash from 'xxhash-wasm';

let loaded: ReturnType<typeof xxhash> | undefined;

export interface Checksum {
  update(data: string | Uint8Array): unknown;
  hex(): string;
}

export async function startChecksum(): Promise<Checksum> {
  const state = (await (loaded ??= xxhash())).create64();
  return { update: (data) => state.update(data), hex: () => state.digest().toString(16).padStart(16, '0') };
}

export async function checksumOfText(text: string): Promise<string> {
  const sum = await startChecksum();
  sum.update(text);
  return sum.hex();
}
