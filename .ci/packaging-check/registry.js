import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { after } from 'node:test';
import { runServer } from 'verdaccio';
import { scratch } from './scratch.js';

/** An empty Verdaccio on loopback. It has no uplink, so it holds only what is published to it. */
export async function startRegistry() {
  const server = await runServer({
    configPath: join(scratch, 'verdaccio.yaml'),
    self_path: join(scratch, 'verdaccio.yaml'),
    storage: join(scratch, 'registry'),
    uplinks: {},
    packages: { '**': { access: '$all', publish: '$all' } },
    web: { enable: false },
    log: { type: 'stdout', level: 'fatal' },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  after(() => server.close().closeAllConnections());
  const address = `//127.0.0.1:${server.address().port}/`;
  const url = `http:${address}`;
  return {
    url,
    /** Makes it the registry of the `@provisio` scope in a folder. */
    useIn(folder) {
      const lines = `@provisio:registry=${url}\n${address}:_authToken=anonymous\n`;
      appendFileSync(join(folder, '.npmrc'), lines);
    },
  };
}
