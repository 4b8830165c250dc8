import { z } from '@provisio/core';

const LABEL = '[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?';

export const domainName = z
  .string()
  .toLowerCase()
  .max(253)
  .regex(new RegExp(`^(?:${LABEL}\\.)+${LABEL}$`), 'Expected an ASCII domain like example.com')
  .refine((name) => !name.startsWith('www.'), 'Google takes the domain without "www."');

export const username = z
  .string()
  .toLowerCase()
  .max(64)
  .regex(/^[\w'-]+(\.[\w'-]+)*$/, "Expected the part before the @: letters, digits, . _ - and '");

export function partsOf(email: string): { username: string; domain: string } {
  const at = email.lastIndexOf('@');
  return { username: email.slice(0, Math.max(at, 0)), domain: email.slice(at + 1) };
}

/** An address that Google lets a user or a group have. */
export const address = z
  .string()
  .toLowerCase()
  .refine(
    (email) => z.object({ username, domain: domainName }).safeParse(partsOf(email)).success,
    'Expected an address like sales@example.com',
  );
