import { defineProvider } from '@provisio/core';
import { config } from './config.js';
import { classify } from './endpoint.js';
import { group } from './group.js';
import { membership } from './membership.js';
import { user } from './user.js';

const plugin = defineProvider({
  id: 'scim',
  config,
  http: ({ url, token, timeoutMs }) => ({
    baseUrl: url,
    headers: {
      authorization: `Bearer ${token}`,
      accept: 'application/scim+json, application/json',
      'content-type': 'application/scim+json',
    },
    timeoutMs,
    classify,
  }),
  // SCIM sets no rate: each service has its own, which the host gives.
  limits: { concurrent: 8 },
  resources: (resource) => ({
    user: user(resource),
    group: group(resource),
    membership: membership(resource),
  }),
});

export default plugin;

declare module '@provisio/core' {
  interface InstalledPlugins {
    scim: typeof plugin;
  }
}
