import { createDatabase } from '@provisio/test-support';
import { outputOf, readmeExample } from '@provisio/test-support/readme-example';
import { hasRedis } from '@provisio/test-support/redis';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { withRedis } from './fixtures/through-bullmq.js';

describe.skipIf(!hasRedis())('the README', () => {
  const redis = withRedis();

  test('its example reaches Redis, and leaves nothing open that would keep it from exiting', async () => {
    const database = await createDatabase();
    onTestFinished(() => (vi.unstubAllEnvs(), database.drop()));
    vi.stubEnv('DATABASE_URL', database.url);
    vi.stubEnv('REDIS_URL', redis.url);
    expect(outputOf(readmeExample(new URL('../README.md', import.meta.url)))).toBe('');
    expect(await redis.command('INFO', 'commandstats')).toContain('cmdstat_smembers');
  });
});
