export type Get<From, Key, Otherwise = unknown> = Key extends keyof From ? From[Key] : Otherwise;
export type KeysOf<Union> = Union extends unknown ? keyof Union : never;
export type IsUnknown<Type> = unknown extends Type ? true : false;

/** Infers `Value`, and demands `Expected` of it. */
export type Conforming<Value, Expected> = [Value] extends [Expected] ? Value : Expected;

/** Also accepts what was written `as const`. */
export type Frozen<Value> = Value extends readonly unknown[] | Record<string, unknown>
  ? { readonly [Key in keyof Value]: Frozen<Value[Key]> }
  : Value;

export type NoFields<Fields extends PropertyKey> = { [Field in Fields]?: 'There is no such field' };
