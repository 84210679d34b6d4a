/** A client for the cluster that scripts/lab/with-cluster started. It uses none of the product's code. */
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { parse } from 'yaml';

// These tests stop API servers and delete CRDs, so they must never run against any other cluster.
if (!process.env.CLUSTER_DIR) throw new Error('Run the cluster tests with `npm run test:cluster`.');

export const clusterFile = (...path: string[]) => join(process.env.CLUSTER_DIR!, ...path);
export const nodes = ['node1', 'node2'];
/** The minor release of Kubernetes, such as 34. */
export const release = Number(process.env.KUBERNETES!.split('.')[1]);
export const image = 'localhost/hotdesk:test';
export const adminKubeconfig = () => parse(readFileSync(clusterFile('kubeconfig'), 'utf8'));

const adminToken: string = adminKubeconfig().users[0].user.token;
const agent = new Agent({ keepAlive: true, ca: readFileSync(clusterFile('tls.crt')) });

export async function run(command: string, args: string[], input = '') {
  const running = promisify(execFile)(command, args, { timeout: 180_000, maxBuffer: 2 ** 26 });
  // Ignore EPIPE: a command that reads no input may have exited already.
  running.child.stdin!.on('error', () => {}).end(input);
  return (await running).stdout;
}

export const kubectl = (args: string[], input?: string) =>
  run('kubectl', ['--kubeconfig', clusterFile('kubeconfig'), ...args], input);

/** kubectl refuses fields that an old API server does not know, and would drop. The manual gives this flag too. */
export const applyFlags = release < 25 ? ['--validate=false'] : [];

/** Tests that begin together race to create the one ClusterRole, so the loser applies again. */
export function apply(items: object[]) {
  const attempt = () =>
    kubectl(['apply', ...applyFlags, '-f', '-'], JSON.stringify({ apiVersion: 'v1', kind: 'List', items }));
  return attempt().catch((error) =>
    error.message.includes('(AlreadyExists)') ? attempt() : Promise.reject(error),
  );
}

/** Sends one request, as the cluster's administrator unless another token is given. A PATCH is a merge patch. */
export async function call(method: string, path: string, body?: object, token = adminToken) {
  const headers = {
    authorization: `Bearer ${token}`,
    'content-type': method === 'PATCH' ? 'application/merge-patch+json' : 'application/json',
  };
  const signal = AbortSignal.timeout(20_000);
  const sent = request(`https://127.0.0.1${path}`, { method, headers, agent, signal });
  const [response] = await once(sent.end(body && JSON.stringify(body)), 'response');
  const content = await text(response);
  const json = response.headers['content-type']?.includes('json');
  return { status: response.statusCode as number, body: json ? JSON.parse(content) : content };
}

/** Like `call`, but throws unless the request succeeds, and resolves with the body. */
export async function must(method: string, path: string, body?: object): Promise<any> {
  const result = await call(method, path, body);
  if (result.status >= 300) throw new Error(`${method} ${path}: ${result.body.message ?? result.body}`);
  return result.body;
}

export const ctr = (node: string, args: string[]) =>
  run('ctr', ['--address', clusterFile(node, 'containerd.sock'), '--namespace', 'k8s.io', ...args]);

/** Kills a pod's container without warning, as the kernel's OOM killer would. */
export function killContainer(pod: any) {
  const id = pod.status.containerStatuses[0].containerID.replace('containerd://', '');
  return ctr(pod.spec.nodeName, ['tasks', 'kill', '--signal', 'KILL', id]);
}
