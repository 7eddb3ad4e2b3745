/** What stands in front of a secured Temporal service: TLS, and a check of the client's certificate or API key. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { connect, constants, createSecureServer } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';

/** The paths of a new certificate authority's files: its own, and those that it signs for a server and a client. */
export function certificates(folder: string) {
  mkdirSync(folder);
  function issue(name: string, ...extensions: string[]) {
    const [cert, key] = [join(folder, `${name}.pem`), join(folder, `${name}.key`)];
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=${name}`.split(' ');
    const signed = name === 'ca' ? [] : ['-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE'];
    const added = extensions.flatMap((extension) => ['-addext', extension]);
    execFileSync('openssl', [...request, ...signed, ...added, '-out', cert, '-keyout', key], {
      cwd: folder,
      stdio: 'pipe',
    });
    return { cert, key };
  }
  return {
    ca: issue('ca').cert,
    server: issue('server', 'subjectAltName=DNS:localhost'),
    client: issue('client', 'extendedKeyUsage=clientAuth'),
  };
}

const UNAUTHENTICATED = { 'grpc-status': '16', 'grpc-message': 'Request unauthorized.' };

/** Passes gRPC calls on to `target`. Its `apiKey` may be changed while it runs, and `calls` lists what it has let in. */
export async function startTlsProxy(
  target: string,
  { ca, server }: ReturnType<typeof certificates>,
  { mutual = false, apiKey = undefined as string | undefined } = {},
) {
  const behind = connect(`http://${target}`).on('error', () => undefined);
  const [cert, key] = [readFileSync(server.cert), readFileSync(server.key)];
  const front = createSecureServer({ cert, key, ca: readFileSync(ca), requestCert: mutual });
  const sockets = new Set<{ destroy(): void }>([behind]);
  front.on('connection', (socket) => sockets.add(socket));
  front.on('stream', (call, headers) => {
    call.on('error', () => undefined);
    if (proxy.apiKey && headers.authorization !== `Bearer ${proxy.apiKey}`) {
      return call.respond(
        { ':status': 200, 'content-type': 'application/grpc', ...UNAUTHENTICATED },
        { endStream: true },
      );
    }
    proxy.calls.add(headers[':path']?.split('/').at(-1));
    const passed = call.pipe(behind.request({ ...headers, ':scheme': 'http' }));
    let trailers = {};
    passed.on('trailers', (received) => (trailers = received)).on('error', () => call.destroy());
    passed.on('response', (response) => {
      if (call.destroyed) return;
      const endStream = 'grpc-status' in response;
      call.respond(response, { endStream, waitForTrailers: !endStream });
      if (!endStream) passed.pipe(call);
    });
    call.on('wantTrailers', () => call.sendTrailers(trailers));
    call.on('close', () => passed.close(constants.NGHTTP2_CANCEL));
  });
  await once(front.listen(0, '127.0.0.1'), 'listening');
  const proxy = {
    port: (front.address() as AddressInfo).port,
    apiKey,
    calls: new Set<string | undefined>(),
    close() {
      front.close();
      for (const socket of sockets) socket.destroy();
    },
  };
  return proxy;
}
