import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { startListening } from './listen.ts';

test('a port in use is an error, and a connection that cannot be accepted is none', async () => {
  const server = createServer();
  onTestFinished(() => void server.close());
  await startListening(server, { host: '127.0.0.1', port: 0 });
  const { port } = server.address();
  await expect(startListening(createServer(), { host: '127.0.0.1', port })).rejects.toThrow('EADDRINUSE');
  expect(() => server.emit('error', new Error('accept ENOMEM'))).not.toThrow();
});
