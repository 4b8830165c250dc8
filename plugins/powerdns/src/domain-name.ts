import { domainToASCII } from 'node:url';
import { z } from '@provisio/core';

const NAME = /^(?=.{1,253}$)(\*\.)?[a-z0-9_-]{1,63}(\.[a-z0-9_-]{1,63})*$/;

/** In lower case and Punycode, with no trailing dot. What is no name stays invalid. */
export function normalName(name: string): string {
  // domainToASCII parses a URL's host, so it would cut `é/x` short and decode `%41`.
  const isInternational = /\P{ASCII}/u.test(name) && /^[\w.*\P{ASCII}-]+$/u.test(name);
  const ascii = (isInternational && domainToASCII(name)) || name;
  return ascii.toLowerCase().replace(/(?<!\.)\.$/, '');
}

export const isHostName = (name: string) => NAME.test(name) && !name.startsWith('*');

/** Whether `name` is `parent` or lies below it. */
export const isWithin = (name: string, parent: string) => `.${name}`.endsWith(`.${parent}`);

export const hostName = z
  .string()
  .overwrite(normalName)
  .refine(isHostName, 'Expected a domain name, such as example.com');

export const recordName = z
  .string()
  .overwrite(normalName)
  .regex(NAME, 'Expected a full domain name, such as www.example.com or *.example.com');
