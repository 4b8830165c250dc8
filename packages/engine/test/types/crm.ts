import { defineProvider, secret, z } from '@provisio/core';

/** A plugin that a host passes in. Only its types matter here. */
export const crm = defineProvider({
  id: 'crm',
  config: z.object({ url: z.url(), token: secret(), timeoutMs: z.number().default(30_000) }),
  resources: (resource) => ({
    contact: resource({
      input: z.object({ email: z.email(), name: z.string() }),
      state: z.object({ id: z.string(), email: z.string(), name: z.string() }),
      create: ({ http, input }) => http.post('contacts', { json: input }),
    }),
    company: resource({
      input: z.object({
        company: z.string(),
        size: z.enum(['small', 'large']).optional(),
        tags: z.array(z.string()).default([]),
      }),
      state: z.object({ id: z.string(), number: z.number() }),
      stepNames: { create: 'register' },
      create: ({ http, input }) => http.post('companies', { json: input }),
    }),
    note: resource({
      input: z.object({ text: z.string() }),
      state: z.object({ id: z.string() }),
      needs: { contact: 'contact' },
      create: ({ http, input }) => http.post('notes', { json: input }),
    }),
  }),
  actions: (action) => ({
    welcome: action({
      input: z.object({ to: z.email() }),
      run: ({ http, input }) => http.post('mails', { json: input }),
    }),
  }),
});
