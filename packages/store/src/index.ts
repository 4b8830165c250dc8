// What a host may read of Provisio's tables. They are declared as existing views, so that Drizzle
// offers no write and makes no migration, and the engine's own columns stay free to change.
import {
  boolean,
  customType,
  integer,
  jsonb,
  pgSchema,
  text,
  timestamp,
} from 'drizzle-orm/pg-core';
import { decode, type Document } from './document.js';

const provisio = pgSchema('provisio');

/** Reads back as it was given, with secrets as "[secret]". */
const document = customType<{ data: unknown; driverData: unknown }>({
  dataType: () => 'jsonb',
  fromDriver: (value) => decode(value as Document),
});

const moment = (name: string) => timestamp(name, { withTimezone: true });

export const accounts = provisio
  .view('accounts', {
    id: text('id').notNull(),
    status: text('status').notNull(),
    input: document('input'),
    createdAt: moment('created_at').notNull(),
    updatedAt: moment('updated_at').notNull(),
  })
  .existing();

/** The local copies: one row a remote object, and one for each action that has run. */
export const resources = provisio
  .view('resources', {
    key: text('key').notNull(),
    /** Null for a shared object: see `resourceReferences`. */
    accountId: text('account_id'),
    name: text('name').notNull(),
    provider: text('provider').notNull(),
    type: text('type').notNull(),
    kind: text('kind').notNull(),
    status: text('status').notNull(),
    /** Replaced or no longer wanted, and yet to be removed. */
    retired: boolean('retired').notNull(),
    remoteId: text('remote_id'),
    input: document('input'),
    state: document('state'),
    /** The resource's `version` that wrote `input` and `state`. */
    version: integer('version').notNull(),
    sharedKey: text('shared_key'),
    updatedAt: moment('updated_at').notNull(),
  })
  .existing();

/** One row for each account that uses a shared object. */
export const resourceReferences = provisio
  .view('resource_references', {
    accountId: text('account_id').notNull(),
    resourceKey: text('resource_key').notNull(),
    name: text('name').notNull(),
    retired: boolean('retired').notNull(),
  })
  .existing();

export const runs = provisio
  .view('runs', {
    id: text('id').notNull(),
    accountId: text('account_id').notNull(),
    operation: text('operation').notNull(),
    status: text('status').notNull(),
    requestId: text('request_id'),
    createdAt: moment('created_at').notNull(),
    finishedAt: moment('finished_at'),
  })
  .existing();

export const providerSteps = provisio
  .view('provider_steps', {
    provider: text('provider').notNull(),
    stepName: text('step_name').notNull(),
    methodName: text('method_name').notNull(),
    triggersSuccess: jsonb('triggers_success').$type<string[]>().notNull(),
    triggersFailure: jsonb('triggers_failure').$type<string[]>().notNull(),
    createdAt: moment('created_at').notNull(),
    updatedAt: moment('updated_at').notNull(),
  })
  .existing();
