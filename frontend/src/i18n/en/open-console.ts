import type { LoginFailureReason } from '@hotdesk/bff/contract';

export const openConsole = {
  open: 'Open desktop',
  openIn: { browser: 'Open in the browser', viewer: 'Open in the viewer' },
  viewerOnly: 'Until this desktop has been stopped and started again, it opens only in the viewer.',
  progress: {
    assigning: 'Finding you a desktop…',
    waitingForImage: 'Your desktop starts as soon as its image is built…',
    waitingForRoom: 'Waiting for room on the server…',
    switchingOn: 'Switching on…',
    handingOver: 'Ending the last session…',
    booting: 'Booting. Your desktop follows in a moment…',
    resuming: 'Bringing your desktop back as you left it…',
    loggingIn: 'Logging you in…',
    requesting: 'Opening…',
  },
  steps: { title: 'Steps', assign: 'Assign', boot: 'Boot', login: 'Log in', file: 'Open' },
  loginProblem: 'You were not logged in automatically, so log in at the desktop.',
  loginFailure: {
    TimedOut: 'The login took too long.',
    UnsafeName: 'Your user name cannot be used for an account on this desktop.',
    VmopAgentDisconnected: 'The login agent of this desktop is not running.',
    LoginFailed: 'The desktop refused the login.',
  } satisfies Record<LoginFailureReason, string>,
  obstacle: {
    stopping: 'Wait until this desktop has shut down.',
    mayNotStart: 'This desktop is off, and you have no permission to start it.',
    broken: 'This desktop cannot run until its fault is fixed.',
  },
  ended: {
    failed: '{{name}} could not start.',
    stopped: '{{name}} was switched off before it was ready.',
    unserved: 'You are no longer in line for {{name}}. Open the desktop to ask again.',
    released: 'The desktop went back to {{name}} before it was ready.',
  },
  take: {
    title: 'Take over {{name}}?',
    from: '{{user}} is using this desktop. They will be disconnected, and you will see their screen as they left it.',
    fromUnknown:
      'Someone is using this desktop. They will be disconnected, and you will see their screen as they left it.',
    confirm: 'Take over',
  },
  file: {
    downloaded: 'Open the downloaded {{name}}.vv',
    valid_one: 'Valid for {{count}} more second',
    valid_other: 'Valid for {{count}} more seconds',
    validMinutes: 'Valid for {{minutes, number}} more minutes',
    noExpiry: 'It does not expire',
    expired: 'The file has expired',
    connected: 'Your viewer is connected',
    fresh: 'Get a fresh file',
    trouble: 'Nothing opens?',
  },
} as const;
