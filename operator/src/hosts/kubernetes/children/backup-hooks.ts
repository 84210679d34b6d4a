/** With these annotations, Velero has the guest frozen while it backs up the pod's volumes. */
export const backupHooks: Record<string, string> = Object.fromEntries(
  Object.entries({ pre: 'freeze', post: 'thaw' }).flatMap(([phase, command]) => [
    [`${phase}.hook.backup.velero.io/container`, 'runner'],
    [`${phase}.hook.backup.velero.io/command`, JSON.stringify(['hotdesk', command])],
    // Disks that were not frozen are still as good as after a power cut.
    [`${phase}.hook.backup.velero.io/on-error`, 'Continue'],
  ]),
);
