import { z } from '@provisio/core';
import type { Binding } from '../wiring/binding.js';

export type JsonSchema = Record<string, unknown>;

export const jsonSchemaOf = (schema: z.ZodType): JsonSchema =>
  z.toJSONSchema(schema, {
    io: 'input',
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }) {
      if (zodSchema instanceof z.core.$ZodBigInt)
        Object.assign(jsonSchema, { type: 'integer', format: 'bigint' });
      if (zodSchema instanceof z.core.$ZodDate)
        Object.assign(jsonSchema, { type: 'string', format: 'js-date' });
    },
  });

/** The fields of the account's input that these resources take with no mapping. */
export function unmappedInputOf(bindings: Binding[]): JsonSchema {
  const properties = new Map<string, unknown>();
  const required = new Set<string>();
  const definitions = {};
  for (const { host, resource } of bindings) {
    if (host.input || host.each) continue;
    const schema = jsonSchemaOf(resource.input) as {
      properties?: object;
      required?: string[];
      $defs?: object;
    };
    Object.assign(definitions, schema.$defs);
    for (const [field, described] of Object.entries(schema.properties ?? {})) {
      properties.set(field, { ...described, ...(properties.get(field) as object | undefined) });
    }
    if (!host.when) for (const field of schema.required ?? []) required.add(field);
  }
  const $defs = Object.keys(definitions).length > 0 ? { $defs: definitions } : {};
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    required: [...required],
    ...$defs,
  };
}
