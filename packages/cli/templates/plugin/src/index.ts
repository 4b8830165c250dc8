import { defineProvider, restResource, secret, z } from '@provisio/core';

const plugin = defineProvider({
  id: '__id__',
  config: z.strictObject({
    url: z.url(),
    token: secret(),
    timeoutMs: z.int().positive().optional(),
  }),
  http: ({ url, token, timeoutMs }) => ({
    baseUrl: url,
    headers: { authorization: `Bearer ${token}` },
    timeoutMs,
  }),
  resources: (resource) => ({
    user: resource(
      restResource({
        path: 'users',
        input: z.object({ email: z.email(), name: z.string().optional() }),
        state: z.object({ id: z.string(), email: z.string(), name: z.string().optional() }),
        immutable: ['email'],
        // After a lost reply, the user is looked up by `email`, and is ours if `ref` holds our key.
        lookUp: 'email',
        marker: 'ref',
      }),
    ),
  }),
});

export default plugin;

// Lets TypeScript check a host's config against this plugin.
declare module '@provisio/core' {
  interface InstalledPlugins {
    __key__: typeof plugin;
  }
}
