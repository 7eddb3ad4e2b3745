import type { Client } from '@temporalio/client';
import { loadClientConnectConfig, type ClientConnectConfig } from '@temporalio/envconfig';
import type { NativeConnection, NativeConnectionOptions } from '@temporalio/worker';
import { InputError } from '../model/input-error.js';
import { asError, RunError } from './failures.js';
import { keepSecret, withoutSecrets } from './logging.js';

const CONNECT_TIMEOUT_MS = 10_000;
const ON_THIS_MACHINE = /^(localhost|127(\.\d+){3}|\[::1\])(:|$)/;

type Credentials = Pick<NativeConnectionOptions, 'tls' | 'apiKey' | 'metadata'>;

/** The embedded server needs only `{ address }`. */
export interface ConnectionSettings {
  address: string;
  namespace?: string;
  /** A function, so that printing or storing the settings cannot reveal what it returns. */
  credentials?: () => Credentials;
}

/**
 * The Temporal service that the flags, the TEMPORAL_* variables or the profile file name, in that order of precedence.
 * Undefined when none gives an address.
 */
export function connectionSettings(flags: {
  address?: string;
  namespace?: string;
}): Required<ConnectionSettings> | undefined {
  const { connectionOptions, namespace } = loadConfiguration();
  const { tls, apiKey, metadata } = connectionOptions;
  const tlsKey = tls && tls !== true ? tls.clientCertPair?.key : undefined;
  for (const secret of [apiKey, tlsKey && new TextDecoder().decode(tlsKey), ...Object.values(metadata ?? {})]) {
    if (typeof secret === 'string') keepSecret(secret.trim());
  }

  const address = flags.address ?? connectionOptions.address;
  if (!address) return undefined;
  if (!/^([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?$/i.test(address)) {
    // Not repeated in the message: it may hold a password.
    throw new InputError(
      'The Temporal address (--address, TEMPORAL_ADDRESS or the profile file) is not of the form HOST:PORT.\n' +
        'Write it like temporal.example.org:7233, with no scheme, user or path.',
    );
  }
  return {
    address,
    namespace: flags.namespace || namespace || 'default',
    credentials: () => ({ tls, apiKey, metadata }),
  };
}

/** Checks that the namespace exists. Close it with `client.connection.close()`. */
export async function connectClient(settings: ConnectionSettings): Promise<Client> {
  const { Client, Connection, isGrpcServiceError } = await import('@temporalio/client');
  const { address, namespace = 'default', credentials } = settings;
  // gRPC would send even these through the proxy that https_proxy names.
  const channelArgs = ON_THIS_MACHINE.test(address) ? { 'grpc.enable_http_proxy': 0 } : {};
  const connection = await explained(address, () =>
    Connection.connect({ address, ...credentials?.(), channelArgs, connectTimeout: CONNECT_TIMEOUT_MS }),
  );
  try {
    await connection.withDeadline(Date.now() + CONNECT_TIMEOUT_MS, () =>
      connection.workflowService.describeNamespace({ namespace }),
    );
  } catch (error) {
    await connection.close();
    const GRPC_NOT_FOUND = 5;
    const code: number | undefined = isGrpcServiceError(error) ? error.code : undefined;
    if (code !== GRPC_NOT_FOUND) throw connectionError(address, error);
    throw new InputError(
      `The Temporal service at ${address} has no namespace "${namespace}".\n` +
        'Create it, or name another with --namespace or TEMPORAL_NAMESPACE.',
    );
  }
  return new Client({ connection, namespace });
}

export async function connectWorker({ address, credentials }: ConnectionSettings): Promise<NativeConnection> {
  const { NativeConnection } = await import('@temporalio/worker');
  return explained(address, () => NativeConnection.connect({ address, ...credentials?.() }));
}

function loadConfiguration(): ClientConnectConfig {
  try {
    return loadClientConnectConfig();
  } catch (error) {
    // The library trips over a file that holds no profile at all.
    if (error instanceof TypeError && !process.env.TEMPORAL_PROFILE) {
      return loadClientConnectConfig({ disableFile: true });
    }
    // A TOML error goes on to quote the lines around the mistake, and they may hold a key.
    const cause = withoutSecrets(asError(error).message.split('\n')[0]);
    const line = error instanceof Error && 'line' in error ? ` (line ${String(error.line)})` : '';
    throw new InputError(
      `Temporal's connection settings cannot be read: ${cause}${line}.\n` +
        `Correct ${process.env.TEMPORAL_CONFIG_FILE ?? 'temporal.toml'} or the TEMPORAL_* variables.`,
    );
  }
}

async function explained<T>(address: string, connect: () => Promise<T>): Promise<T> {
  try {
    return await connect();
  } catch (error) {
    throw connectionError(address, error);
  }
}

/** Has no `cause`: the original error may carry the request's headers. */
function connectionError(address: string, error: unknown): Error {
  return new RunError(
    `Cannot connect to the Temporal service at ${address}: ${withoutSecrets(asError(error).message)}\n` +
      'Check that it is running, and check the address, the TLS settings and the API key.',
  );
}
