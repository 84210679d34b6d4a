/** The command line. Each command imports its code lazily, so that it does not load the other commands' code. */
import { shippedPath } from '@hotdesk/operator/installation';
import type { DoctorOptions, ImageOptions } from '@hotdesk/operator';
import { Command, InvalidArgumentError, Option } from 'commander';
import type { DemoOptions } from '../demo/demo.ts';
import type { CheckOptions } from './check.ts';
import type { NewTokenOptions } from './new-token.ts';
import type { ServeOptions } from './serve.ts';

declare const HOTDESK_VERSION: string;

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError('Give a number from 0 to 65535.');
  return Number(text);
}

function parseFreezeSeconds(text: string): number {
  if (!/^[1-9]\d*$/.test(text) || Number(text) > 3600)
    throw new InvalidArgumentError('Give a number from 1 to 3600.');
  return Number(text);
}

function parseHttpUrl(text: string): string {
  if (!/^https?:\/\/[^\s?#@]+$/.test(text) || !URL.canParse(text))
    throw new InvalidArgumentError('Give a URL such as http://127.0.0.1:3000/.');
  return text;
}

function examples(...lines: string[]): string {
  return ['', 'Examples:', ...lines.map((line) => `  ${line}`)].join('\n');
}

const program = new Command('hotdesk')
  .description('Virtual desktops in a browser portal: QEMU on Kubernetes or on one Linux host')
  .version(`hotdesk ${HOTDESK_VERSION}`, '-V, --version', 'print the version')
  .helpOption('-h, --help', 'print this help')
  .helpCommand('help [command]', "print a command's help")
  .showHelpAfterError('"hotdesk --help" lists the commands.')
  .addHelpText('after', () => `\nBegin with "hotdesk demo". The manual is ${shippedPath('README.md')}`);

function command(name: string): Command {
  return program.command(name).showHelpAfterError(`"hotdesk ${name} --help" shows how to use it.`);
}

command('demo')
  .description('try Hotdesk on this machine, with a sign-on provider, accounts and VMs of its own')
  .option('--port <number>', "the portal's port on loopback", parsePort, 8080)
  .option('--data <folder>', 'where the demo keeps its VMs (default: ~/.local/share/hotdesk/demo)')
  .option('--public-url <url>', 'the address of a proxy in front of the portal', parseHttpUrl)
  .option('--tiny', 'offer only the tiny guest, and build no desktop')
  .action(async (options: DemoOptions) => (await import('../demo/demo.ts')).demo(options));

command('serve')
  .description('run the portal and the controllers, against the cluster or with --vms on this host')
  .option('-c, --config <file>', 'the configuration (default: /etc/opt/vmoperator/config.yaml if present)')
  .option('--host <address>', 'the address to listen on (default: all)')
  .option('--port <number>', "the portal's port (default: 8080)", parsePort)
  .option('--metrics-port <number>', 'the port for Prometheus (default: none)', parsePort)
  .option('--vms <folder>', 'run the VMs on this host, from the manifests in this folder')
  .option('--data <folder>', 'with --vms: where state and disks are kept')
  .addHelpText(
    'after',
    `${examples(
      'hotdesk serve -c config.yaml --vms vms --data data       on this host',
      'KUBECONFIG=~/.kube/config hotdesk serve -c config.yaml   against a cluster',
    )}\n\nThe log goes to standard error. HOTDESK_LOG sets its level: debug, info, warn or error.`,
  )
  .action(async (options: ServeOptions) => (await import('./serve.ts')).serve(options));

command('check')
  .description('validate configuration files and manifests')
  .argument('<file...>', 'YAML or JSON; what each holds tells which of the two it is')
  .option('--json', 'print them as understood, with secrets masked')
  .option('--vms <folder>', 'they will run on this host, with their images in this folder')
  .addOption(new Option('--kubernetes', 'they will run on Kubernetes').conflicts('vms'))
  .option('--no-images', 'do not look for base images and CD images')
  .addHelpText(
    'after',
    `${examples(
      'hotdesk check config.yaml vms/*.yaml',
      'hotdesk check --vms vms config.yaml vms/*.yaml',
      'hotdesk check <(kubectl get vms,vmpools -o yaml)',
    )}\n\nEach fault is printed with its file, line and key, and makes the exit code 1.`,
  )
  .action(async (files: string[], options: CheckOptions) => {
    process.exitCode = await (await import('./check.ts')).check(files, options);
  });

command('doctor')
  .description('check that this host can run VMs, and say how to mend each lack')
  .option('-c, --config <file>', 'the configuration, for its ports and its capacity')
  .option('--vms <folder>', 'the manifests, for what their VMs need')
  .option('--data <folder>', "the data folder, for its free space and its VMs' hardware")
  .addHelpText(
    'after',
    '\nRun it as the user who runs "hotdesk serve", with the same options. It exits with 1 if no VM could run.',
  )
  .action(async (options: DoctorOptions) => {
    process.exitCode = await (await import('./doctor.ts')).doctor(options);
  });

command('build-image')
  .description('build a Debian desktop that is ready for a pool')
  .argument('<out.qcow2>', 'the image to write; it must not exist yet')
  .option('--language <locale>', 'the language and its country (default: en_US)')
  .option('--keyboard <layout[:variant]>', "the layout of people's keyboards, as X names it (default: us)")
  .option('--time-zone <name>', 'the time zone (default: UTC)')
  .option('--size <size>', 'the size of the disk, from 3Gi to 1Ti (default: 16Gi)')
  .option(
    '--package <names>',
    'further Debian packages, with commas between them; may be repeated',
    (names: string, earlier: string[] = []) => [...earlier, ...names.split(',')],
  )
  .option('--shared-home <server:/path>', 'mount this NFS export as /home')
  .option('--script <file>', 'run this program as root inside the new system, as the last step')
  .addHelpText(
    'after',
    examples(
      'hotdesk build-image vms/desktop.qcow2',
      'hotdesk build-image vms/kunst.qcow2 --language de_DE --keyboard de --time-zone Europe/Berlin --package gimp,inkscape',
    ),
  )
  .action(async (out: string, options: ImageOptions) =>
    (await import('./build-image.ts')).buildImage(out, options),
  );

command('backup')
  .description('copy the data folder and the manifests, while the VMs run')
  .argument('<target>', 'the folder of the backups; each run adds one, named after its time')
  .requiredOption('--data <folder>', 'the data folder')
  .addHelpText(
    'after',
    `${examples('hotdesk backup --data data /mnt/backups')}\n\nRun it as the user who runs "hotdesk serve".`,
  )
  .action(async (target: string, { data }: { data: string }) =>
    (await import('./backup.ts')).backup(target, data),
  );

command('restore')
  .description('fill an empty data folder from a backup')
  .argument('<source>', 'one backup, or the folder of the backups for the latest')
  .requiredOption('--data <folder>', 'the data folder to make')
  .addHelpText('after', examples('hotdesk restore --data data /mnt/backups'))
  .action(async (source: string, { data }: { data: string }) =>
    (await import('./backup.ts')).restore(source, data),
  );

command('suspend-all')
  .description('before the host goes down: suspend the VMs that have suspend: true, and shut the others down')
  .requiredOption('--data <folder>', 'the data folder')
  .addHelpText(
    'after',
    '\nRun it as the user who runs "hotdesk serve". The VMs come back when that is next started. It exits with 1 if a VM\ncould not be suspended, or ended badly.',
  )
  .action(async ({ data }: { data: string }) => {
    process.exitCode = await (await import('./suspend-all.ts')).suspendAllGuests(data);
  });

command('hash-password')
  .description("print the bcrypt hash of a local user's password")
  .addHelpText(
    'after',
    '\nIt asks at the terminal, or reads standard input. The hash belongs under users[].password.',
  )
  .action(async () => (await import('./hash-password.ts')).hashPassword());

command('new-token')
  .description('print a new token for a script, and its entry for apiTokens')
  .option('--name <name>', "the token's name in the audit log", 'script')
  .option('--role <role...>', 'the roles that it has')
  .addHelpText('after', examples('hotdesk new-token --name timetable --role teacher'))
  .action(async (options: NewTokenOptions) => (await import('./new-token.ts')).printNewToken(options));

command('runner')
  .description("the entry point of a VM's pod; Kubernetes runs it")
  .action(async () => {
    process.exitCode = await (await import('@hotdesk/operator/in-pod')).runInPod();
  });

command('freeze')
  .description("in a VM's pod: freeze the guest's file systems for a backup")
  .option('--seconds <number>', 'thaw them after this long at the latest', parseFreezeSeconds, 60)
  .action(async ({ seconds }: { seconds: number }) =>
    console.log(await (await import('@hotdesk/operator/in-pod')).runFreezeHook('freeze', seconds)),
  );

command('thaw')
  .description("in a VM's pod: thaw the guest's file systems")
  .action(async () => console.log(await (await import('@hotdesk/operator/in-pod')).runFreezeHook('thaw')));

try {
  await program.parseAsync();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
// Exit explicitly, since a failed start may leave handles open. The empty write waits for the output to drain.
process.stdout.write('', () => process.exit());
