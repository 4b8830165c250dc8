import type { z } from '@provisio/core';
import type { Host, SchemaOf } from './host.js';
import type { NeedsOf } from './needs.js';
import type { Frozen, IsUnknown, KeysOf, NoFields } from './operators.js';

/** What a mapping must return. */
export type CheckedResult<Known extends Host, Name, Result> =
  IsUnknown<Result> extends true
    ? unknown
    : SchemaOf<Known, Name, 'input'> extends z.ZodType<unknown, infer Expected>
      ? Fitting<Expected, Result, Known['input'] | ValuesOf<NeedsOf<Known, Name>>>
      : unknown;

type ValuesOf<Value> = {
  [Key in keyof Value]: IsUnknown<Value[Key]> extends true ? never : Value[Key];
}[keyof Value];

type Fitting<Expected, Result, Sources> = Frozen<Expected> &
  NoFields<Exclude<OwnFields<Result, Sources>, KeysOf<Expected>>>;

type OwnFields<Result, Sources> = string extends keyof Result
  ? never
  : Exclude<KeysOf<Result>, PassedOn<Result, Sources>>;

/** The fields of any object that was returned or spread whole. The engine drops the spare ones. */
type PassedOn<Result, Source, Depth extends unknown[] = []> = Depth['length'] extends 4
  ? never
  : Source extends readonly (infer Item)[]
    ? PassedOn<Result, Item, [...Depth, unknown]>
    : Source extends object
      ? | (keyof Source extends KeysOf<Result> ? keyof Source : never)
        | PassedOn<Result, ValuesOf<Source>, [...Depth, unknown]>
      : never;
