/** The keys with which people copy and paste, and how they reach the guest. */

const isLetter = ({ key, code }: KeyboardEvent, letter: string): boolean =>
  /^[a-z]$/i.test(key) ? key.toLowerCase() === letter : code === `Key${letter.toUpperCase()}`;

export function isPasteKey(event: KeyboardEvent): boolean {
  const { ctrlKey, metaKey, altKey, shiftKey, key } = event;
  return !altKey && (ctrlKey || metaKey ? isLetter(event, 'v') : shiftKey && key === 'Insert');
}

/** On a Mac, Command with C, X or V stands for the guest's Ctrl with that letter. */
export const isCommandKey = (event: KeyboardEvent): boolean =>
  /Mac|iP/.test(navigator.userAgent) &&
  event.metaKey &&
  ['c', 'x', 'v'].some((each) => isLetter(event, each));

/** Hands noVNC a key event that it was not shown when it happened. */
export function replay(canvas: HTMLElement, event: KeyboardEvent): void {
  const { type, key, code, location, shiftKey, ctrlKey, altKey, metaKey } = event;
  const locks = {
    modifierCapsLock: event.getModifierState('CapsLock'),
    modifierNumLock: event.getModifierState('NumLock'),
  };
  const send = (kind: string, init: KeyboardEventInit): void =>
    void canvas.dispatchEvent(new KeyboardEvent(kind, { ...locks, ...init }));
  if (type !== 'keydown' || !isCommandKey(event))
    return send(type, { key, code, location, shiftKey, ctrlKey, altKey, metaKey });
  // Ctrl goes down before Command goes up, since GNOME opens its overview when that key is pressed and released alone.
  const control = { key: 'Control', code: 'ControlLeft' };
  send('keydown', control);
  for (const side of ['Left', 'Right']) send('keyup', { key: 'Meta', code: `Meta${side}` });
  for (const kind of ['keydown', 'keyup']) send(kind, { key, code });
  send('keyup', control);
}

/**
 * Call this while a paste key goes down. Every browser hands its clipboard to a text field without asking for a
 * permission, also over plain HTTP, so the focus moves into one for this key. Resolves with "" if there is no text.
 */
export function catchPaste(canvas: HTMLElement): Promise<string> {
  const field = Object.assign(document.createElement('textarea'), {
    className: 'visually-hidden',
    tabIndex: -1,
  });
  let text = '';
  field.addEventListener('paste', (event) => {
    event.preventDefault();
    text = event.clipboardData?.getData('text/plain') ?? '';
  });
  canvas.after(field);
  field.focus({ preventScroll: true });
  return new Promise((resolve) =>
    setTimeout(() => {
      canvas.focus({ preventScroll: true });
      field.remove();
      resolve(text);
    }, 30),
  );
}
