import { z } from '@provisio/core';
import { hostName, isHostName, normalName, recordName } from './domain-name.js';

export const recordType = z.enum(['A', 'AAAA', 'CNAME', 'MX', 'NS', 'TXT']);
export type RecordType = z.output<typeof recordType>;

const MAIL_EXCHANGE = /^(\d{1,5}) +(\S+)$/;

/** The one spelling of a valid value that is stored and compared. */
export function normalValue(type: RecordType, value: string): string {
  switch (type) {
    case 'A':
    case 'TXT':
      return value;
    case 'AAAA':
      return new URL(`http://[${value}]`).hostname.slice(1, -1);
    case 'CNAME':
    case 'NS':
      return normalName(value);
    case 'MX': {
      const [, preference, host = ''] = MAIL_EXCHANGE.exec(value) ?? [];
      return `${Number(preference)} ${normalName(host) || '.'}`;
    }
  }
}

function isMailExchange(value: string): boolean {
  const [, preference, host = ''] = MAIL_EXCHANGE.exec(value) ?? [];
  return Number(preference) <= 65_535 && (host === '.' || isHostName(normalName(host)));
}

const target = { is: 'a domain name', fits: (value: string) => isHostName(normalName(value)) };

const VALUES: Record<RecordType, { is: string; fits(value: string): boolean }> = {
  A: { is: 'an IPv4 address', fits: (value) => z.ipv4().safeParse(value).success },
  AAAA: { is: 'an IPv6 address', fits: (value) => z.ipv6().safeParse(value).success },
  CNAME: target,
  MX: { is: 'a preference and a host, such as "10 mail.example.com"', fits: isMailExchange },
  NS: target,
  TXT: { is: 'well-formed Unicode text', fits: (value) => !/\p{Surrogate}/u.test(value) },
};

/** The DNS plugins take the same input, so that a host can swap one for another. */
export const recordInput = z
  .object({
    zone: hostName,
    name: recordName,
    type: recordType,
    value: z.string().min(1).max(4000),
    ttl: z.int32().min(1).optional(),
  })
  .superRefine(({ zone, name, type, value }, context) => {
    const refuse = (field: string, message: string) =>
      context.addIssue({ code: 'custom', path: [field], message });
    if (!`.${name}`.endsWith(`.${zone}`)) refuse('name', `Expected a full name within ${zone}`);
    if (!VALUES[type].fits(value)) refuse('value', `Expected ${VALUES[type].is}`);
    if (type === 'NS' && name === zone) {
      refuse('name', "A zone's own name servers are set on the zone, not as records");
    }
  });

export type RecordInput = z.output<typeof recordInput>;
