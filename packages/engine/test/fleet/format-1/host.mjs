// The host that wrote the dump, and that the test opens it with.
import { secret, z } from '@provisio/core';
import { thingsPlugin } from '../../fixtures/things.mjs';

export const PASSWORD = 'a password from format 1';

const input = z.object({ name: z.string(), password: secret(), note: z.string().optional() });

export function hostConfig(database, service) {
  return {
    database,
    encryptionKey: Buffer.alloc(32, 1).toString('base64'),
    plugins: [
      thingsPlugin({
        team: {},
        user: { input, needs: { team: 'team' } },
        mailbox: { needs: { user: 'user' } },
        badge: { needs: { user: 'user' } },
        licence: { needs: { user: 'user' } },
        card: { needs: { user: 'user' }, find: undefined },
      }),
    ],
    providers: { things: { config: service } },
    resources: {
      'things.team': { shared: () => 'everyone', input: () => ({ name: 'everyone' }) },
      'things.licence': { waitFor: { signal: 'terms' } },
    },
    retry: { attempts: 2, minDelayMs: 1, maxDelayMs: 10 },
    worker: { leaseMs: 3_000 },
  };
}
