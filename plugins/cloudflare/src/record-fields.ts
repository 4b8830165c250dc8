// Between a value in zone-file order and the fields that Cloudflare keeps it in.
import type { RemoteRecord } from './api.js';
import type { RecordInput } from './record-input.js';
import { caaFields, normalValue, recordType, targetFields } from './record-value.js';
import { quoteTxt, unquoteTxt } from './txt.js';

export const AUTOMATIC_TTL = 1;

export function valueOf({ type, content, priority, data }: RemoteRecord): string {
  if (type === 'TXT') return unquoteTxt(content);
  if (type === 'MX') return normalValue(type, `${priority} ${content}`);
  // By `data`, which is right whether or not `content` starts with the priority.
  if (type === 'SRV' && data) {
    return normalValue(type, [data.priority, data.weight, data.port, data.target].join(' '));
  }
  if (type === 'CAA' && data) {
    return normalValue(type, `${String(data.flags)} ${String(data.tag)} "${String(data.value)}"`);
  }
  const known = recordType.safeParse(type).data;
  return known ? normalValue(known, content) : content;
}

export function fieldsOf({ name, type, ttl = AUTOMATIC_TTL }: RecordInput, value: string) {
  switch (type) {
    case 'CAA':
      return { name, type, ttl, data: caaFields(value) };
    case 'MX': {
      const { numbers, target } = targetFields(value);
      return { name, type, ttl, content: target, priority: numbers[0] };
    }
    case 'SRV': {
      const { numbers, target } = targetFields(value);
      const [priority, weight, port] = numbers;
      return { name, type, ttl, data: { priority, weight, port, target } };
    }
    case 'TXT':
      return { name, type, ttl, content: quoteTxt(value) };
    default:
      return { name, type, ttl, content: value };
  }
}
