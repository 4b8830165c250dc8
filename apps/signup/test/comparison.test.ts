import { Terminal } from '@provisio/cli/internal';
import { expect, onTestFinished, test } from 'vitest';
import { signupConfig } from '../src/config.js';
import { perform } from '../src/demo/demo.js';
import { closeStandIns, startStandIns } from '../src/demo/stand-ins.js';
import { environmentWithDatabase, startHost } from './host.js';

test('the demo fails on an orphan, a missing object and a changed field, and names each', async () => {
  const standIns = await startStandIns();
  onTestFinished(() => closeStandIns(standIns));
  const { external, google } = standIns;
  const provisio = await startHost(signupConfig(await environmentWithDatabase(standIns)));
  let output = '';
  const stream = { write: (text) => (output += text) };
  const terminal = new Terminal({ stdin: {}, stdout: stream, stderr: stream, env: {} });

  // During the last scene, which leaves Globex alone.
  const tampering = google.fail({
    on: /^DELETE .*\/webResource\//,
    when: 'before',
    as: () => {
      const globex = external.objects().find(({ data }) => data.email.includes('globex'));
      external.change(globex, { name: 'Someone Else' });
      google.remove({ type: 'verification', id: 'dns://globex.example' });
      google.plantVerification('orphan.example');
    },
  });

  expect(await perform({ provisio, standIns, terminal }, false)).toBe(1);
  expect(tampering.fired).toBe(1);
  expect(output).toContain('dns://orphan.example exists, but is not recorded.');
  expect(output).toContain('dns://globex.example is recorded, but does not exist.');
  expect(output).toContain('external.user of globex is changed.');
  expect(output).not.toMatch(/agree|should have ended/);
});
