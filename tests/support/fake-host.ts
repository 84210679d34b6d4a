import { fingerprint } from '../../operator/src/model/vm/needs-restart.ts';

/** A Host with no QEMU behind it. It records what it is asked to do, and a test decides what becomes of each VM. */
export class FakeHost {
  readonly instances = new Map<string, any>();
  /** Each start, stop and wipe in order, such as `start desk`. */
  readonly calls: string[] = [];
  /** Each recorded event, such as `desk: Starting`. */
  readonly events: string[] = [];
  /** The phase in which a started instance begins. */
  startPhase = 'live';
  /** While this is set, `provision` fails with it. */
  provisionError: Error | undefined;
  private readonly listeners = new Set<(name: string) => void>();

  instance = (name: string) => this.instances.get(name);
  names = () => [...this.instances.keys()];
  recordEvent = (vm: any, { reason }: any) => void this.events.push(`${vm.metadata.name}: ${reason}`);
  viewerAddress = (_vm: any, portalHost: string) => portalHost;
  count = (call: string) => this.calls.filter((each) => each === call).length;

  onChange(listener: (name: string) => void) {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  async provision() {
    if (this.provisionError) throw this.provisionError;
    return [];
  }

  async wipe({ metadata }: any) {
    this.calls.push(`wipe ${metadata.name}`);
    return true;
  }

  versionsUnderDisks = async () => [];

  async start({ metadata: { name, uid }, spec }: any, order?: object) {
    this.calls.push(`start ${name}`);
    const id = String(this.calls.length);
    this.update(name, { id, vmUid: uid, order, phase: this.startPhase, startedWith: fingerprint(spec) });
  }

  /** A live instance stays until the test ends it, as a guest takes its time to shut down. */
  async stop(name: string) {
    this.calls.push(`stop ${name}`);
    if (this.instance(name)?.phase !== 'live') this.remove(name);
  }

  update(name: string, change: object) {
    this.instances.set(name, { ...this.instance(name), ...change });
    for (const listener of this.listeners) listener(name);
  }

  remove(name: string) {
    this.instances.delete(name);
    for (const listener of this.listeners) listener(name);
  }
}
