import { createHttpClient } from '@provisio/http';
import plugin from '@provisio/plugin-google';
import { startGoogleStandIn } from '@provisio/plugin-google/fake';
import { noteCallSites } from './coverage.mjs';

/** Has every optional field, so that each is sent. */
const ACCOUNT = {
  domain: 'acme.example',
  alternateEmail: 'ada@mail.example',
  phoneNumber: '+44 20 7946 0000',
  organizationName: 'Acme',
  contactName: 'Ada Byron',
  addressLine1: '1 First Street',
  addressLine2: 'Second floor',
  addressLine3: 'Third door',
  locality: 'London',
  region: 'Greater London',
  postalCode: 'N1 9GU',
  countryCode: 'GB',
  skuId: '1010020027',
  seats: 5,
  username: 'ada',
  givenName: 'Ada',
  familyName: 'Byron',
  initialPassword: 'change-me-at-first-login',
};

async function liveThroughAccount(google, call) {
  const token = await call('token', 'create');
  await call('token', 'read');
  google.publishTxt(ACCOUNT.domain, [token.token]);
  await call('customer', 'create');
  // With one subscription a page, this makes every list take a second page.
  google.plantSubscription(ACCOUNT.domain, 'Google-Vault');
  for (const name of ['user', 'admin', 'subscription', 'verification']) {
    const { id } = await call(name, 'create');
    await call(name, 'find');
    await call(name, 'read');
    await call(name, 'readById', { id });
  }
  await call('customer', 'find');
  await call('customer', 'read');
  await call('customer', 'update', { input: { contactName: 'Ada King' } });
  await call('user', 'update', { input: { familyName: 'King' } });
  await call('subscription', 'update', { input: { seats: 6 } });
  for (const seats of [6, 7]) {
    await call('subscription', 'update', { input: { plan: 'ANNUAL_MONTHLY_PAY', seats } });
  }
  for (const name of ['user', 'subscription']) {
    await call(name, 'suspend');
    await call(name, 'resume');
  }
  google.publishTxt(ACCOUNT.domain, []);
  for (const name of ['verification', 'subscription', 'admin', 'user', 'token']) {
    await call(name, 'delete');
  }

  // A subscription that the list lacks is read by its id.
  google.quirks.lag = { subscriptionLists: 1 };
  await call('subscription', 'create', { input: { plan: 'ANNUAL_YEARLY_PAY' } });
  await call('subscription', 'delete', { config: { deletionType: 'transfer_to_direct' } });
}

/** The stand-in's requests, under the URLs that the default config would have sent them to. */
function asSentToGoogle(google) {
  const { serviceAccount, subject } = google.config;
  const defaults = plugin.config.parse({ serviceAccount, subject });
  const signIns = google.requests.filter(({ path }) => path === '/token');
  const [, claims] = new URLSearchParams(signIns[0].text).get('assertion').split('.');
  const scopes = JSON.parse(Buffer.from(claims, 'base64url').toString()).scope.split(' ');
  return google.requests
    .filter((request) => !signIns.includes(request))
    .map(({ method, path, query, json }) => {
      let url = google.url + path;
      for (const base of ['resellerUrl', 'directoryUrl', 'siteVerificationUrl']) {
        url = url.replace(google.config[base], defaults[base]);
      }
      return { method, url, query, json, scopes };
    });
}

/** Takes the built plugin through an account's whole life on the stand-in. */
export async function drivePlugin() {
  let provider;
  plugin.register({ register: (_, { useValue }) => (provider = useValue) });
  const resources = provider.resources((resource) => resource);
  const google = await startGoogleStandIn({ pageSize: 1 });
  const client = createHttpClient(provider.http(plugin.config.parse(google.config)));
  const calledMethods = new Set();
  const callSites = new Set();
  const states = {};

  async function call(name, method, { input, config, id } = {}) {
    calledMethods.add(`${name}.${method}`);
    const result = await resources[name][method]({
      http: noteCallSites(client.session(), callSites),
      config: plugin.config.parse({ ...google.config, ...config }),
      input: resources[name].input.parse({ ...ACCOUNT, ...input }),
      needs: states,
      state: states[name],
      key: 'key1',
      id,
    });
    if (method === 'create') states[name] = result;
    return result;
  }

  try {
    await liveThroughAccount(google, call);
    return { resources, calledMethods, callSites, requests: asSentToGoogle(google) };
  } finally {
    client.close();
    await google.close();
  }
}
