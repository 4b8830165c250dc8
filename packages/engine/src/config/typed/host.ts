import type { Get } from './operators.js';

/** What the config says of itself. */
export interface Host {
  /** Plugins, by the name of their provider. */
  providers: unknown;
  input: unknown;
  /** The keys of `resources`. */
  names: string;
  entries: unknown;
  usesEach: boolean;
}

export type ProviderOf<Name> = Name extends `${infer Provider}.${string}` ? Provider : never;
type LocalNameOf<Name> = Name extends `${string}.${infer Local}` ? Local : never;
type TypesOf<Known extends Host, Provider> = NonNullable<
  Get<Get<Known['providers'], Provider>, 'types'>
>;

/** A provider's resources and actions, by name. */
export type DefinitionsOf<Known extends Host, Provider> =
  TypesOf<Known, Provider> extends { resources: infer Resources; actions: infer Actions }
    ? Resources & Actions
    : Record<string, unknown>;

export type EntryOf<Known extends Host, Name> = Get<Known['entries'], Name>;

export type DefinitionOf<Known extends Host, Name> = Get<
  DefinitionsOf<Known, ProviderOf<Name>>,
  Get<EntryOf<Known, Name>, 'type', LocalNameOf<Name>>
>;

export type SchemaOf<Known extends Host, Name, Part> = NonNullable<
  Get<DefinitionOf<Known, Name>, Part>
>;

export type LocalNamesOf<Known extends Host, Provider extends string> =
  | (keyof DefinitionsOf<Known, Provider> & string)
  | (string extends Known['names']
      ? string
      : LocalNameOf<Extract<Known['names'], `${Provider}.${string}`>>);
