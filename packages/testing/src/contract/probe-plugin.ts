import { defineProvider, StepError, z } from '@provisio/core';
import { transactionToken } from '@provisio/engine';

export const PROBE = 'provisio-contract';

/** The suite's own provider, through which it acts from inside a run. */
export class Probe {
  /** Called between a step and its undoing. */
  onTrip: () => unknown = () => {};
  /** What `read-tables` last found: the text of each matching row, by table. */
  rows: Record<string, string[]> = {};

  readonly plugin = defineProvider({
    id: PROBE,
    resources: (resource) => ({
      tripwire: resource({
        input: z.object({ updated: z.boolean() }),
        state: z.object({}),
        create: () => ({}),
        update: async () => {
          await this.onTrip();
          throw new StepError('refused', 'A later step failed.');
        },
        delete: () => {},
      }),
      'dead-end': resource({
        input: z.object({}),
        state: z.object({}),
        create: async () => {
          await this.onTrip();
          throw new StepError('refused', 'A later step failed.');
        },
      }),
    }),
    actions: (action) => ({
      'read-tables': action({
        input: z.object({ mentioning: z.array(z.string().regex(/^[\w-]+$/)) }),
        local: true,
        run: async ({ input, resolve }) => {
          const texts = async (query: string) => {
            // One driver gives the rows themselves, and the other an object that holds them.
            const result = await resolve(transactionToken).execute(query);
            const rows = Array.isArray(result) ? result : (result as { rows: unknown }).rows;
            return (rows as { text: string }[]).map(({ text }) => text);
          };
          const tables = await texts(
            "select quote_ident(tablename) as text from pg_tables where schemaname = 'provisio'",
          );
          for (const table of tables) {
            this.rows[table] = await texts(
              `select to_jsonb(t)::text as text from provisio.${table} t where t::text ~ '${input.mentioning.join('|')}'`,
            );
          }
        },
      }),
    }),
  });
}
