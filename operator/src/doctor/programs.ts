/** Examines the programs and the firmware that only some VMs need. */
import type { Config } from '../config/config.ts';
import { succeeds } from '../file-system.ts';
import { hardDisks } from '../model/vm/machine.ts';
import type { VmSpec } from '../model/vm/vm-spec.ts';
import { findFirmware } from '../runner/launch/firmware.ts';
import { runTool } from '../runner/launch/run-tool.ts';
import { failure, lack, ok, type Finding } from './finding.ts';

/** `specs` is undefined if the manifests are not known. */
export async function* examinePrograms(config: Config, specs: VmSpec[] | undefined): AsyncGenerator<Finding> {
  const runs = (program: string, flag = '--version'): Promise<boolean> =>
    succeeds(runTool('', program, [flag]));
  if (!(await runs('flock')))
    yield failure(
      'flock',
      'is not installed, so the data folder cannot be locked',
      'Install the package util-linux.',
    );
  if (config.console.tls && !(await runs('openssl', 'version')))
    yield failure('openssl', 'is not installed, and console.tls needs it', 'Install the package openssl.');
  const programs = [
    { name: 'swtpm', package: 'swtpm', purpose: 'useTpm', isNeededBy: ({ vm }: VmSpec) => vm.useTpm },
    {
      name: 'qemu-img',
      package: 'qemu-utils',
      purpose: 'baseImage',
      isNeededBy: ({ vm }: VmSpec) => hardDisks(vm).some(({ baseImage }) => baseImage),
    },
    {
      name: 'mcopy',
      package: 'mtools',
      purpose: 'cloudInit',
      isNeededBy: (spec: VmSpec) => !!spec.cloudInit,
    },
    { name: 'xorriso', package: 'xorriso', purpose: "the agent's CD", isNeededBy: () => false },
  ];
  for (const { name, package: debianPackage, purpose, isNeededBy } of programs) {
    yield (await runs(name))
      ? ok(name, `installed, for ${purpose}`)
      : lack(
          name,
          `not installed, so ${purpose} does not work`,
          `Install the package ${debianPackage}.`,
          specs?.some(isNeededBy),
        );
  }
}

export async function* examineFirmware(specs: VmSpec[] | undefined): AsyncGenerator<Finding> {
  for (const [firmware, topic] of [
    ['uefi', 'UEFI'],
    ['secure', 'Secure Boot'],
  ] as const) {
    const found = await findFirmware(firmware, undefined).catch(() => undefined);
    const isNeeded = specs?.some(({ vm }) => vm.firmware.startsWith(firmware));
    yield found
      ? ok(topic, found.code)
      : lack(
          topic,
          `there is no OVMF for firmware: ${firmware}`,
          'Install the package ovmf (or edk2-ovmf).',
          isNeeded,
        );
  }
}
