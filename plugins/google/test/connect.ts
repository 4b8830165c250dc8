import { readFileSync } from 'node:fs';
import { createHttpClient } from '@provisio/http';
import { onTestFinished } from 'vitest';
import { startGoogleStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';

const readme = readFileSync(new URL('../README.md', import.meta.url), 'utf8');

/** The README's account input feeds every resource in these tests. */
export const account = JSON.parse(/```json\n(.*?)```/s.exec(readme)[1]);

let provider;
plugin.register({ register: (_, { useValue }) => (provider = useValue) });
export const resources = provider.resources((resource) => resource);

/** Starts a stand-in, and calls the plugin's methods on it with what the engine would hand them. */
export async function connect(options = {}, configure = (config) => config) {
  const google = await startGoogleStandIn(options);
  const config = plugin.config.parse(configure(google.config));
  const client = createHttpClient(provider.http(config));
  onTestFinished(async () => {
    client.close();
    await google.close();
  });
  const states = {};

  async function call(name, method, { input, previous, ...context } = {}) {
    const resource = resources[name];
    const aliases = Object.keys(resource.needs ?? {});
    return resource[method]({
      http: client.session(),
      config,
      input: resource.input.parse({ ...account, ...input }),
      previous: method === 'update' && resource.input.parse({ ...account, ...previous }),
      needs: Object.fromEntries(aliases.map((alias) => [alias, states[alias]])),
      state: states[name],
      key: 'key1',
      ...context,
    });
  }

  async function create(...names) {
    for (const name of names) {
      states[name] = resources[name].state.parse(await call(name, 'create'));
    }
  }

  const held = (type) =>
    google
      .objects()
      .filter((object) => object.type === type)
      .map(({ data }) => data);
  const sent = (pattern) =>
    google.requests.filter(({ method, path }) => pattern.test(`${method} ${path}`));
  const publishToken = () => google.publishTxt(account.domain, ['v=spf1', states.token.token]);

  return { google, config, states, call, create, held, sent, publishToken };
}

export const outcomeOf = (call) =>
  call.then(
    () => 'done',
    (error) => error.code ?? error,
  );

export const apiError = (status, reason, message = reason) => ({
  status,
  json: { error: { code: status, message, errors: [{ domain: 'global', reason, message }] } },
});
