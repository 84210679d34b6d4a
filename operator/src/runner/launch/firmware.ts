import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { ifPresent, writeAtomically } from '../../file-system.ts';
import type { Machine } from '../../model/vm/vm-spec.ts';
import type { Flash } from '../qemu/launch-settings.ts';
import { runTool } from './run-tool.ts';

type Layout = '2M' | '4M';
const layoutByVariablesSize: Record<number, Layout> = { 131_072: '2M', 540_672: '4M' };

/** Where an administrator can keep firmware that the system no longer ships. */
const localFolder = '/usr/local/share/OVMF';

/** Where OVMF is installed by, in this order: Debian and Alpine, Fedora, Arch, and older releases of Arch. */
const ovmfFolders = [
  '/usr/share/OVMF',
  '/usr/share/edk2/ovmf',
  '/usr/share/edk2/x64',
  '/usr/share/edk2-ovmf/x64',
  localFolder,
];

/** Pairs of code and variables template, best first. Secure Boot prefers templates with Microsoft's keys enrolled. */
const fileNames = {
  plain: [
    ['OVMF_CODE.fd', 'OVMF_VARS.fd'],
    ['OVMF_CODE_4M.fd', 'OVMF_VARS_4M.fd'],
    ['OVMF_CODE.4m.fd', 'OVMF_VARS.4m.fd'],
    ['OVMF_CODE_4M.qcow2', 'OVMF_VARS_4M.qcow2'],
  ],
  secure: [
    ['OVMF_CODE.secboot.fd', 'OVMF_VARS.ms.fd'],
    ['OVMF_CODE.secboot.fd', 'OVMF_VARS.secboot.fd'],
    ['OVMF_CODE_4M.secboot.fd', 'OVMF_VARS_4M.ms.fd'],
    ['OVMF_CODE_4M.secboot.qcow2', 'OVMF_VARS_4M.secboot.qcow2'],
    ['OVMF_CODE.secboot.fd', 'OVMF_VARS.fd'],
    ['OVMF_CODE.secboot.4m.fd', 'OVMF_VARS.4m.fd'],
  ],
} as const;

async function sizeOf(file: string): Promise<number | undefined> {
  return (await ifPresent(stat(file)))?.size;
}

async function installedFirmware(secure: boolean, folders: string[]) {
  const found: { code: string; template: string; layout: Layout }[] = [];
  for (const folder of folders) {
    for (const [codeName, templateName] of fileNames[secure ? 'secure' : 'plain']) {
      const [code, template] = [join(folder, codeName), join(folder, templateName)];
      const size = (await sizeOf(code)) && (await sizeOf(template));
      // The size tells the layout and the name does not, since some systems ship the 4M layout under the plain name.
      const layout = size && (template.endsWith('.qcow2') ? '4M' : layoutByVariablesSize[size]);
      if (layout) found.push({ code, template, layout });
    }
  }
  return found;
}

/** Finds the OVMF for a VM. Its EFI variables decide the layout. Without any it gets 4M, which all systems ship. */
export async function findFirmware(
  firmware: Exclude<Machine['firmware'], 'bios'>,
  variables: string | undefined,
  folders = ovmfFolders,
): Promise<{ code: string; template: string }> {
  const secure = firmware.startsWith('secure');
  const size = variables === undefined ? undefined : await sizeOf(variables);
  const layout = size === undefined ? '4M' : layoutByVariablesSize[size];
  if (!layout)
    throw new Error(
      `spec.vm.firmware: ${variables} has ${size} bytes, which fits no OVMF. Restore or remove it.`,
    );

  const candidates = await installedFirmware(secure, folders);
  const choice =
    candidates.find((candidate) => candidate.layout === layout) ??
    (size === undefined && !firmware.endsWith('-4m') && candidates[0]);
  if (choice) return choice;
  const advice =
    layout === '2M' && candidates.length > 0
      ? `This VM's EFI variables need it. On Debian, convert them with /usr/share/doc/ovmf/2M_VARS-to-4M_VARS.sh. ` +
        `Or copy the files of an older ovmf package, such as Debian 12's, to ${localFolder}. ` +
        `Or move ${variables} away: the VM then gets the 4M layout, and loses its boot entries`
      : 'Install the package ovmf (or edk2-ovmf), or choose bios';
  const description = `OVMF${secure ? ' with Secure Boot' : ''} in the ${layout} layout`;
  throw new Error(`spec.vm.firmware: this host has no ${description}. ${advice}.`);
}

export const variablesFile = 'fw-vars.fd';

/** Finds the OVMF code, and creates the VM's EFI variables unless it has some. */
export async function prepareFirmware(
  firmware: Machine['firmware'],
  { dataFolder, runFolder }: { dataFolder: string; runFolder: string },
  folders = ovmfFolders,
): Promise<Flash | undefined> {
  if (firmware === 'bios') return undefined;
  const variables = join(dataFolder, variablesFile);
  const choice = await findFirmware(firmware, variables, folders);
  const codeFormat = choice.code.endsWith('.qcow2') ? 'qcow2' : 'raw';
  if ((await sizeOf(variables)) === undefined) {
    const raw = codeFormat === 'raw' ? choice.template : join(runFolder, 'variables.fd');
    const convert = ['convert', '-f', 'qcow2', '-O', 'raw', choice.template, raw];
    if (codeFormat === 'qcow2') await runTool('spec.vm.firmware', 'qemu-img', convert);
    await writeAtomically(variables, await readFile(raw));
  }
  return { code: choice.code, codeFormat, variables, secure: firmware.startsWith('secure') };
}
