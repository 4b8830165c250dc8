import { secret, z } from '@provisio/core';

export const config = z.strictObject({
  /** The address below which `/Users` and `/Groups` are found. */
  url: z.url({ protocol: /^https?$/ }),
  token: secret().min(1),
  timeoutMs: z.number().int().positive().optional(),
  /** `auto` sends PATCH, and PUT when the service answers that it has no PATCH. */
  updateWith: z.enum(['auto', 'PATCH', 'PUT']).default('auto'),
  /** How the first page is asked for. A `nextCursor` in a reply is always followed. */
  paging: z.enum(['index', 'cursor']).default('index'),
  /** False where `active: false` deletes the user. */
  canSuspend: z.boolean().default(true),
  /** False where a group reads as empty and membership must be asked for with a filter. */
  listsMembers: z.boolean().default(true),
  /** False where the service drops `externalId`, so that it cannot mark what is ours. */
  keepsExternalId: z.boolean().default(true),
  /** For a service that keeps a deleted user's name taken, and hides or freezes that user. */
  renameBeforeDelete: z.boolean().default(false),
});

export type Config = z.output<typeof config>;
