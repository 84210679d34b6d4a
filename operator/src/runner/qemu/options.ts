/** The syntax of QEMU's options. */

export type Properties = Record<string, string | number | undefined>;

/** QEMU reads a doubled comma as a literal one. Escaping commas keeps a value from adding a property. */
export function option(flag: string, properties: Properties): string[] {
  const pairs = Object.entries(properties).flatMap(([key, value]) =>
    value === undefined ? [] : [`${key}=${String(value).replaceAll(',', ',,')}`],
  );
  return [`-${flag}`, pairs.join(',')];
}

export const device = (driver: string, properties: Properties = {}): string[] =>
  option('device', { driver, ...properties });

export const socket = (id: string, path: string): string[] =>
  option('chardev', { backend: 'socket', id, path, server: 'on', wait: 'off' });
