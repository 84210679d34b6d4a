import { expect, onTestFinished, test } from 'vitest';
import { desktopImage, desktopVm, inSession } from '../support/desktop.ts';
import { identity, instantStart, onOwnBridge } from '../support/instant-start.ts';
import { poolFrom } from '../support/manifests.ts';
import { manualCodeBlock } from '../support/manual.ts';
import { OneHost } from '../support/one-host.ts';
import { until } from '../support/processes.ts';

const fromManual = (language: string) =>
  manualCodeBlock('install/shared-home.md', 'Share the home folders', language);
const timeout = 900_000;

const serveAddresses = String.raw`printf '[Match]\nType=ether\n[Network]\nAddress=192.0.2.1/24\nDHCPServer=yes\n[DHCPServer]\nPoolSize=20\n' \
  >/etc/systemd/network/files.network; systemctl restart systemd-networkd`;

test.for(['booted', 'cloned'])(
  'two %s members share a home on NFS, as the manual describes it',
  async (kind) => {
    const isCloned = kind === 'cloned';
    // The file server boots from the same image, to save a second build.
    const image = desktopImage([
      '--shared-home',
      '192.0.2.1:/srv/home',
      '--package',
      'nfs-kernel-server,openssh-server',
      '--language',
      'de_DE',
    ]);
    const vm = { maximumCpus: 1, networks: [{ tap: { bridge: 'br0' } }] };
    const server = await desktopVm('files', { image, vm: { ...vm, state: 'Running' } });
    const template = await desktopVm('any', {
      image,
      vm,
      display: { loggedInUser: 'alice', loginTimeout: 600 },
    });
    const pool = await poolFrom(template, 'lab', { size: 2, warm: isCloned ? 0 : 2, instantStart: isCloned });
    const host = await OneHost.start([server, pool], {}, onOwnBridge);
    onTestFinished(() => host.close());
    const members = ['lab-001', 'lab-002'];
    const onServer = (command: string) =>
      until(command, () => host.inGuest('files', `${command}\necho done`), timeout);
    await onServer(`systemctl mask --now lightdm home.mount; ${serveAddresses}`);
    await onServer(fromManual('sh'));
    if (isCloned) {
      expect((await instantStart(host, ['Limited'], 'lab', timeout)).message).toMatch(
        /^People wait for a login[^.]*\. [^.]*shared homes\.$/,
      );
      host.apply({ ...pool, spec: { ...pool.spec, warm: 2 } });
    }
    await until(
      'Alice is logged in to both',
      () => members.every((name) => host.stored('vm', name).status.loggedInUser === 'alice'),
      timeout,
    );

    const [first, second] = members.map((name) => (command: string) => host.inGuest(name, command));
    expect(members.map((name) => !!host.stored('vm', name).status.clone)).toEqual([isCloned, isCloned]);
    const own = `${identity}; hostname -I | cut -d' ' -f1; ssh-keyscan -T 100 -t ed25519 localhost 2>/dev/null`;
    const lines = [await first(own), await second(own)].join('\n').split('\n');
    expect([...new Set(lines)], 'nothing of their identities is the same').toHaveLength(14);
    expect(await onServer('grep -ho "Linux NFSv4.*" /proc/fs/nfsd/clients/*/info | sort')).toMatch(
      /lab-001.*lab-002/s,
    );
    expect(await first('tail -1 /etc/fstab')).toBe(fromManual('text').trim());
    await first(inSession('alice', 'echo Hausaufgabe >essay.txt'));
    expect(
      await second(inSession('alice', 'cat essay.txt; stat -c %U:%G essay.txt; echo ja >>essay.txt')),
    ).toBe('Hausaufgabe\nalice:alice');
    expect(await onServer('stat -c "%n %u %a" /srv/home/*; cat /srv/home/alice/essay.txt')).toBe(
      '/srv/home/alice 1100 700\nHausaufgabe\nja\ndone',
    );
    for (const run of [first, second]) {
      await until('the desktop runs', () => run('pgrep -u alice xfdesktop'), timeout);
      await until(
        'it speaks German',
        async () => (await run('ls /home/alice')).includes('Dokumente'),
        timeout,
      );
      expect(await run('LC_ALL=C setpriv --reuid 1101 cat /home/alice/essay.txt')).toContain(
        'Permission denied',
      );
    }
  },
);
