import { z } from '@provisio/core';

const LABEL = '[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?';

export const domainName = z
  .string()
  .toLowerCase()
  .max(253)
  .regex(new RegExp(`^(?:${LABEL}\\.)+${LABEL}$`), 'Expected an ASCII domain like example.com')
  .refine((name) => !name.startsWith('www.'), 'Google takes the domain without "www."');
