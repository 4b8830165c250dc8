import { secret, z } from '@provisio/core';

export const login = z
  .string()
  .regex(/^[A-Za-z0-9][\w-]{0,38}$/, 'A GitHub name has up to 39 letters, digits, - and _.');

export const config = z.strictObject({
  org: login,
  /** The token of one of the organisation's owners. */
  token: secret().min(1),
  url: z.url({ protocol: /^https?$/ }).default('https://api.github.com'),
  timeoutMs: z.number().int().positive().optional(),
});

export type Config = z.output<typeof config>;
