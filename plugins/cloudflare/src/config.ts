import { secret, z } from '@provisio/core';

export const config = z.strictObject({
  token: secret().min(1),
  url: z.url({ protocol: /^https?$/ }).default('https://api.cloudflare.com/client/v4'),
  timeoutMs: z.int().positive().default(30_000),
});

export type Config = z.output<typeof config>;
