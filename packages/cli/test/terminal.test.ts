import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { startProject } from './fixtures/project.js';

// util-linux's `script` gives the command a real terminal.
const hasScript = spawnSync('script', ['-qec', 'true', '/dev/null']).status === 0;

test.runIf(hasScript)('draws a live tree, and leaves a run that resumes after Ctrl-C', async () => {
  const { onTerminal, provisio, hold, service } = await startProject();
  const user = hold(/POST \/user/);
  const { child, shows, ended } = onTerminal('create things.mailbox -a u-1 -i ada.json');
  await user.reached();
  await shows('\x1b[32m✔ \x1b[39mthings::create-org');
  child.stdin.write('\x03');
  await shows('Interrupted');
  user.release();
  const { code, stdout } = await ended;
  expect([code, service.held()]).toEqual([130, ['org', 'user']]);

  expect((await provisio(/provisio (runs wait \w+)/.exec(stdout)[1])).code).toBe(0);
  expect(service.writes()).toEqual(['POST org', 'POST user', 'POST mailbox']);
});

test.runIf(hasScript)('deletes only after a yes, and keeps to NO_COLOR', async () => {
  const { onTerminal, provisio, service } = await startProject();
  await provisio('create things.org -a u-1 -i ada.json');
  const answer = async (keys) => {
    const { child, shows, ended } = onTerminal('delete -a u-1', { NO_COLOR: '1' });
    await shows('[y/N]');
    child.stdin.write(keys);
    return ended;
  };
  const declined = await answer('\r');
  expect([declined.code, service.held()]).toEqual([1, ['org']]);
  expect(declined.stdout).toContain('  - delete things.org');
  expect([(await answer('y\r')).code, service.held()]).toEqual([0, []]);
});
