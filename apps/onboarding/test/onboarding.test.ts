import { randomBytes } from 'node:crypto';
import { createProvisio } from '@provisio/engine';
import { startGitHubStandIn } from '@provisio/plugin-github/fake';
import { startScimStandIn } from '@provisio/plugin-scim/fake';
import { createDatabase } from '@provisio/test-support';
import { readmeExample } from '@provisio/test-support/readme-example';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { EVERYTHING, onboardingConfig } from '../src/onboarding.js';

const ada = JSON.parse(readmeExample(new URL('../README.md', import.meta.url), 'json'));
const grace = { ...ada, email: 'grace@example.com', givenName: 'Grace', githubLogin: 'grace' };

let database, directory, chat, github, provisio;

beforeEach(async () => {
  database = await createDatabase();
  directory = await startScimStandIn();
  chat = await startScimStandIn();
  github = await startGitHubStandIn();
  const config = onboardingConfig({
    DATABASE_URL: database.url,
    PROVISIO_KEY: randomBytes(32).toString('base64'),
    DIRECTORY_URL: directory.config.url,
    DIRECTORY_TOKEN: directory.config.token,
    CHAT_URL: chat.config.url,
    CHAT_TOKEN: chat.config.token,
    GITHUB_API_URL: github.config.url,
    GITHUB_ORG: github.config.org,
    GITHUB_TOKEN: github.config.token,
  });
  config.providers.github.limits = { perSecond: Infinity };
  provisio = await createProvisio(config);
});

afterEach(async () => {
  await provisio.close();
  await Promise.all([directory.close(), chat.close(), github.close(), database.drop()]);
});

const onboard = (account, input) => provisio.create(EVERYTHING, { account, input });
const held = (service, type) => service.objects().filter((object) => object.type === type);
const values = (service, type, field) => held(service, type).map(({ data }) => data[field]);
const everything = () => [directory, chat, github].flatMap((service) => service.objects());
const places = () => held(github, 'team-membership').map(({ data }) => [data.team, data.username]);

async function succeeds(running) {
  const { status, error } = await running;
  expect({ status, error }).toEqual({ status: 'succeeded' });
}

test('an employee joins, is promoted, goes on leave, comes back and leaves', async () => {
  await succeeds(onboard('ada', ada));
  const [identity] = held(directory, 'user');
  expect(identity.data).toMatchObject({ userName: ada.email, title: 'Engineer', active: true });
  expect(JSON.stringify(held(chat, 'user'))).toContain(`"employeeNumber":"${identity.id}"`);
  expect(values(directory, 'membership', 'userId')).toEqual([identity.id]);
  expect(places()).toEqual([['platform', 'ada']]);

  await succeeds(provisio.update({ account: 'ada', input: { title: 'Director' } }));
  const onBoth = (field) => [directory, chat].flatMap((service) => values(service, 'user', field));
  expect(onBoth('title')).toEqual(['Director', 'Director']);

  const leave = await provisio.suspend({ account: 'ada' });
  expect(onBoth('active')).toEqual([false, false]);
  expect(leave.notSuspended.map(({ resource }) => resource)).toContain('github.membership');
  await succeeds(provisio.resume({ account: 'ada' }));
  expect(onBoth('active')).toEqual([true, true]);

  await succeeds(provisio.delete({ account: 'ada' }));
  expect(everything()).toEqual([]);
});

test('a team is made once, and stays until its last member has moved or left', async () => {
  await Promise.all([succeeds(onboard('ada', ada)), succeeds(onboard('grace', grace))]);
  expect(values(directory, 'group', 'displayName')).toEqual(['Platform']);
  expect(values(github, 'team', 'name')).toEqual(['Platform']);
  expect(held(directory, 'membership')).toHaveLength(2);

  await succeeds(provisio.update({ account: 'grace', input: { team: 'Compilers' } }));
  expect(places()).toEqual([
    ['platform', 'ada'],
    ['compilers', 'grace'],
  ]);

  await succeeds(provisio.delete({ account: 'ada' }));
  expect(values(directory, 'group', 'displayName')).toEqual(['Compilers']);
  expect(values(github, 'team', 'name')).toEqual(['Compilers']);
  expect(values(directory, 'membership', 'userId')).toEqual([held(directory, 'user')[0].id]);
});

test('GitHub comes and goes with the login', async () => {
  await succeeds(onboard('ada', { ...ada, githubLogin: undefined }));
  expect(github.objects()).toEqual([]);
  await succeeds(provisio.update({ account: 'ada', input: { githubLogin: 'ada' } }));
  expect(places()).toEqual([['platform', 'ada']]);
  await succeeds(provisio.update({ account: 'ada', input: { githubLogin: null } }));
  expect(github.objects()).toEqual([]);
  expect(held(chat, 'user')).toHaveLength(1);
});

test("a failed onboarding is undone, and leaves a colleague's team as it was", async () => {
  await succeeds(onboard('ada', ada));
  const identities = () => everything().map(({ type, id }) => [type, id]);
  const before = identities();
  const refusal = github.fail({
    on: /^PUT .*\/teams?\/.*\/memberships\/grace$/,
    when: 'before',
    as: { status: 422, json: { message: 'Validation Failed' } },
  });
  expect(await onboard('grace', grace)).toMatchObject({ status: 'rolled-back' });
  expect(refusal.fired).toBe(1);
  expect(identities()).toEqual(before);
});
