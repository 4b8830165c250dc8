import { secret, z } from '@provisio/core';

export const config = z.strictObject({
  /** The web server's root, without `/api/v1`. */
  url: z.url({ protocol: /^https?$/ }),
  apiKey: secret().min(1),
  serverId: z.string().min(1).default('localhost'),
  timeoutMs: z.int().positive().default(30_000),
});

export type Config = z.output<typeof config>;
