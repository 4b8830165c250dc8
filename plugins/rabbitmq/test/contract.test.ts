import { hasRabbitMq, startRabbitMq } from '@provisio/test-support/rabbitmq';
import { isFullRun } from '@provisio/test-support';
import { describeProvider } from '@provisio/testing';
import { describe } from 'vitest';
import { startRabbitMqStandIn } from '../src/fake/index.js';
import plugin from '../src/index.js';

const samples = {
  vhost: { input: { name: 'shop', description: 'The shop' }, update: { tags: ['paid'] } },
  user: {
    input: { name: 'ada', password: 'the-first-password' },
    update: { password: 'the-second-password', tags: ['monitoring'] },
  },
  permissions: {
    needs: { vhost: 'vhost', user: 'user' },
    input: { vhost: 'shop', user: 'ada', read: 'orders' },
    update: { write: 'orders' },
  },
};

/** Debian's RabbitMQ, with `objects()` read from its API. */
async function startRealServer() {
  const server = await startRabbitMq();
  const { url, username, password } = server.config;
  const headers = { authorization: `Basic ${btoa(`${username}:${password}`)}` };

  const get = async (path) => (await fetch(`${url}/api/${path}`, { headers })).json();

  async function objects() {
    const { users, permissions, parameters } = await get('definitions');
    const vhosts = await get('vhosts?columns=name,description,tags');
    const limitsOf = ({ name }) => parameters.find(({ vhost }) => vhost === name)?.value;
    return [
      ...vhosts.map((vhost) => ({
        type: 'vhost',
        id: vhost.name,
        data: { ...vhost, limits: limitsOf(vhost) },
      })),
      ...users.map((data) => ({ type: 'user', id: data.name, data })),
      ...permissions
        // The broker grants its administrator each new virtual host by itself.
        .filter(({ user }) => user !== username)
        .map((data) => ({ type: 'permissions', id: `${data.vhost}/${data.user}`, data })),
    ];
  }

  return { ...server, url, objects };
}

describeProvider(plugin, {
  name: 'The contract, on the stand-in',
  service: () => startRabbitMqStandIn(),
  samples,
});

if (isFullRun) {
  describe.skipIf(!hasRabbitMq())('on the real RabbitMQ', () => {
    describeProvider(plugin, { service: startRealServer, samples });
  });
}
