import assert from 'node:assert/strict';
import { startExternalStandIn } from '@provisio/plugin-external/fake';
import { startScimStandIn } from '@provisio/plugin-scim/fake';
import { run } from './scratch.js';

/** Runs one of host/'s programs, and holds its signup against what the stand-in services hold. */
export async function checkSignup(folder, command, { more = {}, env } = {}) {
  const [external, scim] = await Promise.all([startExternalStandIn(), startScimStandIn()]);
  const services = Object.entries({ external, scim, ...more });
  try {
    const providers = services.map(([name, { config }]) => [name, { config }]);
    const PROVIDERS = JSON.stringify(Object.fromEntries(providers));
    const { status, found } = JSON.parse(await run(folder, command, { PROVIDERS, ...env }));

    assert.equal(status, 'succeeded');
    assert.deepEqual(found.sort(), services.map(([name]) => name).sort());
    for (const [name, service] of services) {
      const users = service.objects().filter(({ type }) => type === 'user');
      assert.equal(users.length, 1, `${name} holds one user`);
      assert.match(JSON.stringify(users[0].data), /ada@example\.com/);
    }
  } finally {
    await Promise.all([external.close(), scim.close()]);
  }
}
