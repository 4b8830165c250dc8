import { z } from '@provisio/core';
import { hostName, isWithin, recordName } from './domain-name.js';
import { normalValue, recordType, VALUES } from './record-value.js';
import { unquoteTxt } from './txt.js';

/**
 * The DNS plugins take the same input, so that a host can swap one for another. A new field has no
 * default, which would make every stored input look changed.
 */
export const recordInput = z
  .object({
    zone: hostName,
    name: recordName,
    type: recordType,
    value: z.string().min(1).max(4000),
    ttl: z.int32().min(1).optional(),
    /** Refuses the create when the name has another value of this type. */
    exclusive: z.boolean().optional(),
    /** Whether Cloudflare answers with its proxy's addresses. */
    proxied: z.boolean().optional(),
  })
  .superRefine(({ zone, name, type, value }, context) => {
    const refuse = (field: string, message: string) =>
      context.addIssue({ code: 'custom', path: [field], message });
    if (!isWithin(name, zone)) refuse('name', `Expected a full name within ${zone}`);
    if (!VALUES[type].fits(value)) refuse('value', `Expected ${VALUES[type].is}`);
    if (type === 'NS' && name === zone) {
      refuse('name', "A zone's own name servers are set on the zone, not as records");
    }
  });

export type RecordInput = z.output<typeof recordInput>;

/** The value to publish. Text that was pasted with a zone file's quotes loses them. */
export function wantedValue({ type, value }: RecordInput): string {
  return type === 'TXT' ? unquoteTxt(value) : normalValue(type, value);
}

/** The first release published pasted quotes. Such a record keeps them until its value is changed. */
export function updatedValue(input: RecordInput, previous: RecordInput, stored: string): string {
  return input.value === previous.value && input.value === stored ? stored : wantedValue(input);
}
