import type { Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { localAddressOf } from '../../../addresses.ts';
import { runnerCertificateName } from '../../../model/console/certificate.ts';
import type { RunnerContext } from '../../context/subsystem.ts';
import { readKeyPair } from '../../launch/certificate.ts';
import { SpiceChannel, type ChannelRequest } from './channel.ts';
import type { SpicePeers } from './peers.ts';
import { linkTimeoutMs } from './wire.ts';

async function connectToQemu({ state, environment }: RunnerContext, peers: SpicePeers): Promise<Socket> {
  const { innerSpicePort, listenAddress = environment.listenAddress, tls } = state.current;
  if (innerSpicePort !== undefined) return peers.connect('127.0.0.1', innerSpicePort);
  const ca = tls && (await readKeyPair(environment.runFolder)).cert;
  const socket = await peers.connect(localAddressOf(listenAddress), state.spicePort);
  if (!ca) return socket;
  return connectTls({ socket, ca, servername: runnerCertificateName }).on('error', () => socket.destroy());
}

/** Opens a channel of the runner's own SPICE client, which never counts as a viewer. */
export async function linkOwnChannel(
  context: RunnerContext,
  peers: SpicePeers,
  request: ChannelRequest,
  password: string,
): Promise<SpiceChannel> {
  const socket = await connectToQemu(context, peers);
  const timer = setTimeout(() => socket.destroy(), linkTimeoutMs);
  try {
    return await SpiceChannel.link(socket, request, password);
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
