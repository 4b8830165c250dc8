// What a Workspace domain needs in DNS.

export function tokenRecord({ domain, token }: { domain: string; token: string }) {
  return { zone: domain, name: domain, type: 'TXT', value: token } as const;
}

/** Exclusive, since a zone that has a mail server already must not get a rival to it. */
export function mxRecord(domain: string) {
  return {
    zone: domain,
    name: domain,
    type: 'MX',
    value: '1 smtp.google.com',
    exclusive: true,
  } as const;
}

export function spfRecord(domain: string) {
  const value = 'v=spf1 include:_spf.google.com ~all';
  return { zone: domain, name: domain, type: 'TXT', value } as const;
}

/** A mail record that is there already is used. One that clashes with the zone's own is left out. */
export const MAIL_RECORD = { type: 'record', ifPresent: 'use', optional: true } as const;
