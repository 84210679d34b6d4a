const collator = new Intl.Collator(undefined, { numeric: true });

/** Sorts in natural order, in which lab-2 comes before lab-10. */
export function byName(first: { name: string }, second: { name: string }): number {
  return collator.compare(first.name, second.name);
}

type Titled = { name: string; displayName: string | null };

/** What people know a VM or a pool by. */
export const titleOf = ({ name, displayName }: Titled): string => displayName ?? name;

export const byTitle = (first: Titled, second: Titled): number =>
  collator.compare(titleOf(first), titleOf(second)) || byName(first, second);
