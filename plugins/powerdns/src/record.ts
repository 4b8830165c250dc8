import { StepError, z, type Http, type ResourceBuilder } from '@provisio/core';
import { readZone, recordSetOf, writeRecordSet, zoneLock, type RecordSet } from './api.js';
import type { Config } from './config.js';
import { normalValue, recordInput, recordType, type RecordInput } from './record-input.js';
import {
  contentOf,
  digestOf,
  entriesOf,
  withEntry,
  withoutEntry,
  type Entry,
} from './record-set.js';

const DEFAULT_TTL = 3600;
// Ids are shown and indexed, so a long value appears in one as its digest.
const LONGEST_LABEL = 300;

const recordState = z.object({
  id: z.string(),
  zone: z.string(),
  name: z.string(),
  type: recordType,
  value: z.string(),
  ttl: z.number(),
  disabled: z.boolean(),
  marker: z.string().nullable(),
});

type State = z.output<typeof recordState>;
type Place = Pick<State, 'zone' | 'name' | 'type'>;
type Stored = { http: Http; state: State; key: string };

function stateOf({ zone, name, type }: Place, { ttl }: RecordSet, entry: Entry): State {
  const { value, disabled, marker } = entry;
  const content = contentOf(type, value);
  const label = content.length > LONGEST_LABEL ? digestOf(value) : content;
  const id = `${name}/${type}/${label}`;
  return { id, zone, name, type, value, ttl, disabled, marker };
}

async function readSet(http: Http, { zone, name, type }: Place) {
  const found = await readZone(http, zone);
  return found && recordSetOf(found, name, type);
}

function entryWithValue(set: RecordSet, { type, value }: RecordInput): Entry | undefined {
  const wanted = normalValue(type, value);
  const equal = entriesOf(set, type).filter((entry) => entry.value === wanted);
  return equal.find((entry) => entry.marker !== null) ?? equal[0];
}

async function lookUp(http: Http, input: RecordInput): Promise<State | undefined> {
  const set = await readSet(http, input);
  const entry = set && entryWithValue(set, input);
  return entry && stateOf(input, set, entry);
}

/** Our value, or undefined when it is gone. It goes by marker, since an update changes the value. */
async function locate({ http, state, key }: Stored) {
  const set = await readSet(http, state);
  if (!set) return undefined;
  const entries = entriesOf(set, state.type);
  const entry =
    entries.find(({ marker }) => marker === key) ??
    entries.find(({ value, marker }) => value === state.value && marker === state.marker);
  if (entry) return { set, entry };
  if (entries.some(({ value, marker }) => value === state.value && marker === null)) {
    throw new StepError(
      'refused',
      `The ${state.type} value at ${state.name} has lost Provisio's comment, so it may now be someone else's and was left alone. Adopt it again, or abandon it.`,
    );
  }
  return undefined;
}

async function locateToChange(context: Stored) {
  const found = await locate(context);
  if (found) return found;
  const { type, name } = context.state;
  throw new StepError('gone', `The ${type} value at ${name} no longer exists.`);
}

/** Writes the input's value beside the `others`. A set has one TTL, which stays theirs. */
async function writeValue(
  { http, input, key }: { http: Http; input: RecordInput; key: string },
  others: RecordSet,
  disabled: boolean,
): Promise<State> {
  const { zone, name, type } = input;
  const value = normalValue(type, input.value);
  const entry = { value, content: contentOf(type, value), disabled, marker: key };
  const isShared = others.records.length > 0;
  if (entryWithValue(others, input)) {
    throw new StepError('conflict', `${name} already has this ${type} value.`);
  }
  if (isShared && type === 'CNAME') {
    throw new StepError('refused', `${name} is already an alias of another name.`);
  }
  const ttl = isShared ? others.ttl : (input.ttl ?? DEFAULT_TTL);
  const set = withEntry({ ...others, ttl }, entry);
  await writeRecordSet(http, zone, set);
  return stateOf(input, set, entry);
}

async function setDisabled(context: Stored, disabled: boolean): Promise<State> {
  const { set, entry } = await locateToChange(context);
  const changed = { ...entry, disabled };
  await writeRecordSet(context.http, context.state.zone, withEntry(set, changed));
  return stateOf(context.state, set, changed);
}

export const record = (resource: ResourceBuilder<Config>) =>
  resource({
    description: 'One value of a DNS record set.',
    input: recordInput,
    state: recordState,
    immutable: ['zone', 'name', 'type'],
    lock: ({ input }) => zoneLock(input.zone),

    async create(context) {
      const { http, input } = context;
      const set = await readSet(http, input);
      if (!set) throw new StepError('refused', `PowerDNS has no zone ${input.zone}.`);
      return writeValue(context, set, false);
    },

    async find({ http, input, key }) {
      const state = await lookUp(http, input);
      if (!state) return { is: 'absent' };
      return { is: state.marker === key ? 'ours' : 'foreign', state };
    },

    async read(context) {
      const found = await locate(context);
      return found && stateOf(context.state, found.set, found.entry);
    },

    async readById({ http, input, id }) {
      const state = await lookUp(http, input);
      return id === state?.id || id === `${input.name}/${input.type}` ? state : undefined;
    },

    async update(context) {
      const { set, entry } = await locateToChange(context);
      return writeValue(context, withoutEntry(set, entry), entry.disabled);
    },

    async delete(context) {
      const found = await locate(context);
      if (!found) return;
      await writeRecordSet(context.http, context.state.zone, withoutEntry(found.set, found.entry));
    },

    suspend: (context) => setDisabled(context, true),
    resume: (context) => setDisabled(context, false),
  });
