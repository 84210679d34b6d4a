import type { FailureReason } from '@hotdesk/bff/contract';

export const vm = {
  state: {
    stopped: 'Stopped',
    starting: 'Starting',
    running: 'Running',
    stopping: 'Stopping',
    failed: 'Failed',
    suspending: 'Suspending',
    suspended: 'Suspended',
    resuming: 'Resuming',
  },
  action: { start: 'Start', stop: 'Stop', reset: 'Reset', suspend: 'Suspend' },
  confirm: {
    stop: {
      title: 'Stop {{name}}?',
      text: 'The desktop shuts down and its programs close. Unsaved work is lost; saved files are kept.',
    },
    reset: {
      title: 'Reset {{name}}?',
      text: 'The desktop restarts at once, as if its power were cut. Unsaved work is lost, and files that are being written may be damaged.',
    },
    suspend: {
      title: 'Suspend {{name}}?',
      text: 'The desktop is put away with all that is open, and comes back the same.',
    },
    discard: {
      title: 'Discard what is open on {{name}}?',
      text: 'The desktop is suspended. After a reset it starts afresh. Unsaved work is lost; saved files are kept.',
    },
    usedBy: '{{user}} is using it right now.',
  },
  broken: 'This desktop has a fault.',
  failure: {
    InvalidSpec: 'The settings of this desktop are not valid.',
    CannotProvide: 'A disk or something else that this desktop needs could not be set up.',
    Refused: 'This desktop is not allowed to start here.',
    DisplaySecretMissing: 'This desktop cannot start, because the password for its screen is missing.',
    Evicted: 'The cluster had to stop this desktop. It starts again by itself.',
    CannotStart: 'The cluster cannot start this desktop.',
    RunnerEnded: 'This desktop did not start, or stopped unexpectedly.',
    PoweredOff: 'This desktop switched itself off right after it started.',
    NodeLost: 'The server that runs this desktop does not answer.',
    Stalled: 'This desktop has stopped responding.',
    CannotResume:
      'This desktop cannot be brought back as it was left. Ask your administrator if it has unsaved work. Otherwise, reset it.',
  } satisfies Record<FailureReason, string>,
  notice: {
    WaitingForCapacity: 'The server is full. This desktop starts as soon as there is room.',
    WaitingForImage: 'The image of this desktop is still being built.',
    WaitingForDisks: 'The disks of this desktop are busy. It can start when that is done.',
    WaitingForHost: 'The server is about to go down. This desktop starts when it is back.',
    RestorePointsPossible: 'This desktop cannot have restore points.',
    RestartNeeded: 'A change waits for a restart.',
    TemplateIgnored: 'The runner template has no effect.',
    Reconciled: 'This desktop could not be set up as specified.',
    ChangesApplied: 'A change has not taken effect.',
    DisksResized: 'A disk could not be enlarged, and keeps its size.',
    other: 'Not all settings are in effect.',
  },
  suspendProblem: {
    runsOn: 'This desktop could not be suspended, and keeps running.',
    lost: 'This desktop could not be suspended, and was switched off. Unsaved work is lost.',
  },
  left: {
    logout: 'The session on this desktop has ended. Opening the desktop begins a new one.',
    shutdown: 'This desktop was shut down from its own menu, and stays off until it is started.',
  },
  maintenance: {
    by: 'The server of this desktop is due for maintenance. Save your work and close the desktop by {{time}}. It will then restart.',
    due: 'The server of this desktop is due for maintenance. Save your work now: the desktop may restart at any moment.',
  },
  cpus_one: '{{count}} CPU',
  cpus_other: '{{count}} CPUs',
  mebibytes: '{{size, number}} MiB',
  gibibytes: '{{size, number}} GiB',
  unknownOs: 'System not reported yet',
  stopsAt: 'Shuts down at {{time}} if unused',
  suspendsAt: 'Is suspended at {{time}} if unused',
  use: {
    you: 'In use by you',
    other: 'In use by {{user}}',
    unknown: 'In use',
    loggedIn: '{{user}} is logged in',
    nobody: 'Nobody connected',
  },
} as const;
