import { existsSync } from 'node:fs';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { defineProvider, StepError, z } from '@provisio/core';
import { defineConfig } from '@provisio/engine';

// A provider to try things on, which keeps each profile in a file. Remove it once you have
// installed a real plugin: those are discovered, and need only an entry under `providers`.
const folder = new URL('.provisio/example/', import.meta.url);

const example = defineProvider({
  id: 'example',
  resources: (resource) => ({
    profile: resource({
      input: z.object({ name: z.string() }),
      state: z.object({ id: z.string(), name: z.string() }),
      // Writing the same file twice does no harm, so a create may be sent again.
      idempotent: { forMs: Infinity },
      async create({ input, key }) {
        await mkdir(folder, { recursive: true });
        await writeFile(new URL(key, folder), input.name);
        return { id: key, name: input.name };
      },
      async read({ state }) {
        const file = new URL(state.id, folder);
        if (!existsSync(file)) throw new StepError('gone', 'The file has been removed.');
        return { id: state.id, name: await readFile(file, 'utf8') };
      },
      async update({ input, state }) {
        await writeFile(new URL(state.id, folder), input.name);
        return { id: state.id, name: input.name };
      },
      delete: ({ state }) => rm(new URL(state.id, folder), { force: true }),
    }),
  }),
});

export default defineConfig({
  // Unset, the database is embedded in .provisio/, which suits development.
  database: process.env.DATABASE_URL,
  // Needed with PostgreSQL. Make one with: openssl rand -base64 32
  encryptionKey: process.env.PROVISIO_KEY,
  plugins: [example],
  providers: {
    example: {},
  },
  resources: {
    'example.profile': {},
  },
});
