import type { Unchecked } from '@provisio/core';
import type { AccountContext, MappingContext, ResourceConfig } from '../config.js';
import type { DefinitionsOf, EntryOf, Host } from './host.js';
import type { CheckedResult } from './mapping.js';
import type { CheckedNeeds, NeedsOf } from './needs.js';
import type { Conforming, Get, NoFields } from './operators.js';

export type CheckedEntry<Known extends Host, Name, Result> = Omit<
  ResourceConfig,
  'input' | 'when' | 'each' | 'shared'
> & {
  input?(
    context: MappingContext<Known['input'], NeedsOf<Known, Name>>,
  ): Conforming<Result, NoInfer<CheckedResult<Known, Name, Result>>>;
  when?(context: AccountContext<Known['input']>): unknown;
  each?(context: AccountContext<Known['input']>): readonly unknown[] | undefined;
  shared?(context: AccountContext<Known['input']> & { item: Unchecked }): string | number;
} & CheckedWiring<Known, Name>;

type CheckedWiring<Known extends Host, Name> = string extends Name
  ? unknown
  : Name extends `${infer Provider}.${infer Local}`
    ? CheckedType<keyof DefinitionsOf<Known, Provider>, Local, EntryOf<Known, Name>> &
        CheckedNeeds<Known, Provider, Get<EntryOf<Known, Name>, 'needs'>> &
        NoFields<Exclude<keyof EntryOf<Known, Name>, keyof ResourceConfig>>
    : 'A resource is named like crm.contact';

/** A name that the plugin does not have needs a `type` that it has. */
type CheckedType<Types, Local, Entry> =
  string extends Get<Entry, 'type', never>
    ? unknown
    : Local extends Types
      ? { type?: Types }
      : { type: Types };
