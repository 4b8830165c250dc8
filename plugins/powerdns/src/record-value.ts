import { z } from '@provisio/core';
import { isHostName, normalName } from './domain-name.js';
import { unquoteTxt } from './txt.js';

export const recordType = z.enum(['A', 'AAAA', 'CAA', 'CNAME', 'MX', 'NS', 'SRV', 'TXT']);
export type RecordType = z.output<typeof recordType>;

const CAA = /^(\d{1,3}) +([a-z\d]+) +(?:"(.*)"|([^\s"]+))$/i;

/** The fields of a CAA value, whose last one may or may not be in quotes. */
export function caaFields(text: string) {
  const [, flags, tag = '', quoted, bare = ''] = CAA.exec(text) ?? [];
  return { flags: Number(flags), tag: tag.toLowerCase(), value: quoted ?? bare };
}

/** The fields of an MX or an SRV value: numbers, and then a host, or `.` for none. */
export function targetFields(text: string) {
  const fields = text.split(/ +/);
  const target = normalName(fields.pop() ?? '') || '.';
  return { numbers: fields.map(Number), target };
}

/** The one spelling of a valid value that is stored and compared. */
export function normalValue(type: RecordType, text: string): string {
  switch (type) {
    case 'A':
    case 'TXT':
      return text;
    case 'AAAA':
      return new URL(`http://[${text}]`).hostname.slice(1, -1);
    case 'CAA': {
      const { flags, tag, value } = caaFields(text);
      return tag ? `${flags} ${tag} "${value}"` : text;
    }
    case 'CNAME':
    case 'NS':
      return normalName(text);
    case 'MX':
    case 'SRV': {
      const { numbers, target } = targetFields(text);
      return [...numbers, target].join(' ');
    }
  }
}

function isTargetAfter(count: number) {
  const shape = new RegExp(`^(\\d{1,5} +){${count}}\\S+$`);
  return (text: string) => {
    const { numbers, target } = targetFields(text);
    const inRange = numbers.every((number) => number <= 65_535);
    return shape.test(text) && inRange && (target === '.' || isHostName(target));
  };
}

function isCaa(text: string): boolean {
  const { flags, value } = caaFields(text);
  return flags <= 255 && /^[ -~]*$/.test(value) && !/["\\]/.test(value);
}

const host = { is: 'a domain name', fits: (text: string) => isHostName(normalName(text)) };

export const VALUES: Record<RecordType, { is: string; fits(text: string): boolean }> = {
  A: { is: 'an IPv4 address', fits: (text) => z.ipv4().safeParse(text).success },
  AAAA: { is: 'an IPv6 address', fits: (text) => z.ipv6().safeParse(text).success },
  CAA: { is: 'flags, a tag and a value, such as 0 issue "ca.example.net"', fits: isCaa },
  CNAME: host,
  MX: { is: 'a preference and a host, such as "10 mail.example.com"', fits: isTargetAfter(1) },
  NS: host,
  SRV: {
    is: 'a priority, a weight, a port and a host, such as "10 5 443 sip.example.com"',
    fits: isTargetAfter(3),
  },
  TXT: {
    is: 'well-formed Unicode text that is not empty',
    fits: (text) => !/\p{Surrogate}/u.test(text) && unquoteTxt(text) !== '',
  },
};
