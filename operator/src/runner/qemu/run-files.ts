/** Files in the run folder, which is QEMU's working directory. Later releases attach to QEMU by these names. */
export const runFiles = {
  pid: 'qemu.pid',
  log: 'qemu.log',
  qmp: 'qmp.sock',
  vnc: 'vnc.sock',
  screenshot: 'screen.ppm',
  certificates: 'tls',
  agentCd: 'agent.iso',
  migration: 'migration.sock',
  nbd: 'nbd.sock',
  firmwareLog: 'firmware.log',
  tpm: 'tpm.sock',
  serial: 'serial.sock',
  guestAgent: 'guest-agent.sock',
  loginAgent: 'login-agent.sock',
  identity: 'identity.sock',
} as const;
