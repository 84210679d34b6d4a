export const restorePoints = {
  label: 'Restore points',
  title: 'Restore points of {{name}}',
  about_one:
    'A restore point holds the files on this desktop’s own disks as they were at one moment. The latest is kept.',
  about_other:
    'A restore point holds the files on this desktop’s own disks as they were at one moment. The latest {{count}} are kept.',
  none: 'There are none yet.',
  take: 'Take one now',
  by: 'Taken by {{user}}',
  unasked: 'Taken automatically',
  doing: { take: 'Taking it. You can go on working.', restore: 'Going back…', delete: 'Deleting…' },
  done: { take: 'It is taken.', restore: 'The files are as they were then.', delete: 'It is deleted.' },
  failed: {
    take: 'The restore point could not be taken.',
    restore: 'Going back has failed, and the files are unchanged.',
    delete: 'The restore point could not be deleted.',
  },
  confirm: {
    take: {
      label: 'Replace it',
      title: 'Replace the oldest restore point?',
      text: 'There is no room for another, so the one from {{time}} is deleted.',
    },
    restore: {
      label: 'Go back',
      title: 'Take {{name}} back to this point?',
      text: 'All that was saved, changed or installed on this desktop since {{time}} is lost. Files on a shared home stay as they are.',
    },
    delete: {
      label: 'Delete',
      title: 'Delete this restore point?',
      text: 'You can then no longer go back to {{time}}.',
    },
    restarts: 'The desktop restarts, so unsaved work is lost too.',
  },
} as const;
