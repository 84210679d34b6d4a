import { until } from './processes.ts';
import { parseConnectionFile } from './viewers.ts';
import { Visitor } from './visitor.ts';

/** A signed-in user who calls the API as a script would. */
export class ApiUser extends Visitor {
  /** Signs in as a local user. In tests, each user's password is their name. */
  static async signIn(url: string, name: string) {
    const user = new ApiUser(url);
    const { status } = await user.post('auth/login', { name, password: name });
    if (status !== 204) throw new Error(`Signing ${name} in gave ${status}`);
    return user;
  }

  async call(
    method: string,
    path: string,
    body?: object,
  ): Promise<{ status: number; code?: string; body: any }> {
    const headers = body && { 'content-type': 'application/json' };
    const response = await this.open(path, { method, headers, body: body && JSON.stringify(body) });
    const json = response.headers.get('content-type')?.includes('json');
    const content: any = json ? await response.json() : await response.text();
    return { status: response.status, code: content.code, body: content };
  }

  /** Like `call`, but throws unless the request succeeds, and resolves with the body. */
  async must(method: string, path: string, body?: object) {
    const result = await this.call(method, path, body);
    if (result.status >= 300) throw new Error(`${method} ${path}: ${JSON.stringify(result.body)}`);
    return result.body;
  }

  vm(name: string) {
    return this.must('GET', `api/vms/${name}`);
  }

  /** Resolves with the API's view of the VM once that view has the expected values. */
  waitForVm(name: string, expected: Record<string, unknown>, timeout?: number) {
    const check = async () => {
      const vm = await this.vm(name);
      if (Object.entries(expected).every(([key, value]) => vm[key] === value)) return vm;
      throw new Error(JSON.stringify(vm));
    };
    return until(`${name} has ${JSON.stringify(expected)}`, check, timeout);
  }

  async start(name: string, expected: Record<string, unknown> = { state: 'running' }) {
    await until(`${name} is there`, () => this.vm(name));
    await this.must('POST', `api/vms/${name}/start`);
    // On an older CPU, an emulated UEFI guest needs more than a minute.
    return this.waitForVm(name, expected, expected.booted ? 180_000 : undefined);
  }

  async stop(name: string) {
    await this.must('POST', `api/vms/${name}/stop`);
    return this.waitForVm(name, { state: 'stopped' });
  }

  async connectionFile(name: string, body?: object) {
    const ticket = await this.must('POST', `api/vms/${name}/console`, body);
    return { ...parseConnectionFile(await this.must('GET', ticket.url)), expiresAt: ticket.expiresAt };
  }
}
