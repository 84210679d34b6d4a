import { expect, test } from 'vitest';
import { checkFile, maxFileBytes, sharingOf } from './side-channel.ts';

test.each(['', '.', '..', ' ', '../x', '/etc/passwd', 'a/b', '..\\x', 'a\nsize=1', 'a\0b', 'ü'.repeat(121)])(
  'a file named %j is refused',
  (name) => expect(() => checkFile({ name, size: 1 })).toThrow("A file's name must have"),
);

test.each(['Aufsatz ü.txt', '.profile', '..a', 'ü'.repeat(120)])(
  'a file named %j is accepted up to the limit',
  (name) => {
    expect(() => checkFile({ name, size: maxFileBytes })).not.toThrow();
    expect(() => checkFile({ name, size: maxFileBytes + 1 })).toThrow('at most 4 GiB');
  },
);

test('of the spec at the start and the spec now, the stricter counts', () => {
  const sharing = (...displays) => sharingOf(...displays.map((display) => ({ display })));
  expect(sharing({}, {})).toEqual({ clipboard: 'both', fileTransfer: true });
  expect(sharing({ clipboard: 'toGuest' }, { fileTransfer: false })).toEqual({
    clipboard: 'toGuest',
    fileTransfer: false,
  });
  expect(sharing({ clipboard: 'toGuest' }, { clipboard: 'off' }).clipboard).toBe('off');
});
