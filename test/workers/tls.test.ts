import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { train } from '../../index.js';
import { connectionSettings, withClient } from '../../workers/connection.js';
import { hashesOf } from '../durability/hashes.js';
import { startService } from '../durability/processes.js';
import { CASE, TRAIN } from '../durability/small-runs.js';
import { inline, scratch } from '../runs.js';
import { describeWithTemporal } from '../temporal.js';
import { certificates, startTlsProxy } from './tls-proxy.js';

const place = scratch();
const [ours, theirs] = [certificates(place('ours')), certificates(place('theirs'))];
const API_KEY = 'key-4d1e8a07';

const TRUST = { TEMPORAL_TLS_SERVER_CA_CERT_PATH: ours.ca };
const as = ({ cert, key }) => ({ ...TRUST, TEMPORAL_TLS_CLIENT_CERT_PATH: cert, TEMPORAL_TLS_CLIENT_KEY_PATH: key });
const withKey = (key) => ({ ...TRUST, TEMPORAL_API_KEY: key });

describeWithTemporal('a Temporal service behind TLS', (binary) => {
  const settings = { ...TRAIN, iterations: 1 };
  const direct = place();
  let service, proxies;

  beforeAll(async () => {
    service = await startService(binary, place('service'));
    proxies = {
      TLS: await startTlsProxy(service.address, ours),
      'mutual TLS': await startTlsProxy(service.address, ours, { mutual: true }),
      'an API key': await startTlsProxy(service.address, ours, { apiKey: API_KEY }),
    };
    await train(CASE, direct, settings, inline);
  });
  afterEach(() => vi.unstubAllEnvs());
  afterAll(async () => {
    for (const proxy of Object.values(proxies)) proxy.close();
    await service.kill();
  });

  function useService(wants, variables) {
    const address = proxies[wants] ? `localhost:${proxies[wants].port}` : service.address;
    for (const [name, value] of Object.entries({ ...variables, TEMPORAL_ADDRESS: address })) vi.stubEnv(name, value);
  }
  const trainOnService = (run) => train(CASE, run, settings, { ...inline, temporal: true });

  test.each([
    ['TLS', TRUST],
    ['mutual TLS', as(ours.client)],
    ['an API key', withKey(`${API_KEY}\n`)],
  ])('takes a whole run with %s, from both the command and its worker', async (wants, variables) => {
    const run = place();
    useService(wants, variables);
    await trainOnService(run);
    expect(hashesOf(run)).toEqual(hashesOf(direct));
    expect(proxies[wants].calls).toContain('StartWorkflowExecution');
    expect(proxies[wants].calls).toContain('RespondActivityTaskCompleted');
  });

  test.each([
    ['TLS', 'no TLS', {}, /may want TLS/],
    ['TLS', 'another authority', { TEMPORAL_TLS_SERVER_CA_CERT_PATH: theirs.ca }, /self.signed.*\n.*not trusted/],
    ['TLS', 'another name', { ...TRUST, TEMPORAL_TLS_SERVER_NAME: 'other.invalid' }, /altnames.*\n.*not trusted/],
    ['no TLS', 'TLS', TRUST, /does not use TLS/],
    ['mutual TLS', 'no certificate', TRUST, /certificate required\n.*Give both TEMPORAL_TLS_CLIENT_CERT_PATH/],
    ['mutual TLS', 'a foreign certificate', as(theirs.client), /accepts the client certificate/],
    ['mutual TLS', 'a foreign key', as({ ...ours.client, key: theirs.client.key }), /mismatch\n.*key is its own/],
    ['an API key', 'none', TRUST, /unauthorized.\nNo API key was given/],
    ['an API key', 'another', withKey('key-of-another'), /unauthorized.\nCheck that the API key/],
  ])('that wants %s and is given %s stops the command with the cause', async (wants, _, variables, cause) => {
    useService(wants, variables);
    await expect(trainOnService(place())).rejects.toThrow(cause);
  });

  test('that revokes the key under way is reported as one that never took it', async () => {
    useService('an API key', withKey(API_KEY));
    const working = withClient(connectionSettings({}), (client) => {
      proxies['an API key'].apiKey = 'the next key';
      return client.workflow.getHandle('any').result();
    });
    await expect(working).rejects.toThrow(/unauthorized.\nCheck that the API key/);
  });
});
