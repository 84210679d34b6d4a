import { hashSync } from 'bcryptjs';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { findQemu } from '../../operator/src/runner/qemu/daemon.ts';
import { connectIn } from '../../operator/src/runner/qemu/unix-sockets.ts';
import { ApiUser } from './api-user.ts';
import { runInGuest } from './guest-shell.ts';
import { stopProcess, freePort, hotdesk, launch, until } from './processes.ts';
import { openViewer } from './viewers.ts';

export const localUsers = (...names: string[]) =>
  names.map((name) => ({ name, password: hashSync(name, 4) }));

export const baseConfig = {
  users: localUsers('alice', 'bob', 'carol', 'admin'),
  rolesByUser: { '*': ['user'], admin: ['admin'] },
  syncPreviewsFor: [{ role: 'user' }],
};

/** Runs the real `hotdesk serve --vms --data` in a temporary folder. */
export class OneHost {
  readonly folder = mkdtempSync(join(tmpdir(), 'hotdesk-'));
  readonly vms = join(this.folder, 'vms');
  readonly data = join(this.folder, 'data');
  readonly configFile = join(this.folder, 'config.yaml');
  port = 0;
  url = '';
  process!: ReturnType<typeof launch>;
  private readonly viewers: { close(): Promise<void> }[] = [];

  /** A command to run the server under, such as `unshare`. It must end by executing its arguments. */
  wrapper: string[] = [];

  static async start(manifests: any[] = [], config: object = {}, wrapper: string[] = []) {
    const host = Object.assign(new OneHost(), { wrapper });
    mkdirSync(host.vms);
    host.port = await freePort();
    host.url = `http://127.0.0.1:${host.port}/`;
    host.configure(config);
    host.apply(...manifests);
    await host.serve();
    return host;
  }

  configure(config: object) {
    writeFileSync(this.configFile, stringify({ ...baseConfig, ...config }));
  }

  get command() {
    const address = ['--host', '127.0.0.1', '--port', String(this.port)];
    return hotdesk('serve', '-c', this.configFile, '--vms', this.vms, '--data', this.data, ...address);
  }

  async serve() {
    const [program, ...args] = [...this.wrapper, ...this.command.flat()];
    this.process = launch(program, args);
    await until(
      'serve is ready',
      () => this.log.includes('is ready') || this.process.child.exitCode !== null,
    );
    if (this.process.child.exitCode !== null) throw new Error(`serve ended: ${this.log}`);
  }

  async restart(signal: NodeJS.Signals = 'SIGTERM', whileDown = async () => {}) {
    await stopProcess(this.process.child, signal);
    await whileDown();
    await this.serve();
  }

  get log() {
    return this.process.output;
  }

  write(name: string, text: string) {
    writeFileSync(join(this.folder, 'next'), text);
    renameSync(join(this.folder, 'next'), join(this.vms, `${name}.yaml`));
  }

  apply(...manifests: any[]) {
    for (const manifest of manifests)
      this.write(manifest.metadata.name, stringify(manifest, { compat: 'yaml-1.1' }));
  }

  remove(name: string) {
    rmSync(join(this.vms, `${name}.yaml`));
  }

  signIn(name: string) {
    return ApiUser.signIn(this.url, name);
  }

  stored(kind: string, name: string) {
    return JSON.parse(readFileSync(join(this.data, 'store', kind, `${name}.json`), 'utf8'));
  }

  condition(vm: string, type: string) {
    return this.stored('vm', vm).status?.conditions?.find((condition: any) => condition.type === type);
  }

  runFolder(vm: string) {
    return join(this.data, 'vms', vm, 'run');
  }

  /** Resolves with undefined while the VM has no QEMU. */
  async qemuPid(vm: string) {
    return (
      (await findQemu(this.runFolder(vm))) &&
      Number(readFileSync(join(this.runFolder(vm), 'qemu.pid'), 'utf8'))
    );
  }

  async inGuest(vm: string, command: string) {
    return runInGuest(await connectIn(this.runFolder(vm), 'serial.sock'), command);
  }

  async viewer(file: { text: string }, ...options: string[]) {
    const viewer = await openViewer(file, ...options);
    this.viewers.push(viewer);
    return viewer;
  }

  async close() {
    await Promise.all(this.viewers.map((viewer) => viewer.close()));
    await stopProcess(this.process.child, 'SIGKILL');
    const vms = existsSync(join(this.data, 'vms')) ? readdirSync(join(this.data, 'vms')) : [];
    for (const vm of vms) await (await findQemu(this.runFolder(vm)))?.end(0);
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
