import { defineProvider } from '@provisio/core';
import { httpOptions } from './api.js';
import { config } from './config.js';
import { record } from './record.js';

const plugin = defineProvider({
  id: 'cloudflare',
  config,
  http: httpOptions,
  // A user gets 1,200 calls in five minutes, dashboard included. This leaves 150 of them free.
  limits: { perSecond: 3.5, concurrent: 8 },
  resources: (resource) => ({ record: record(resource) }),
});

export default plugin;

declare module '@provisio/core' {
  interface InstalledPlugins {
    cloudflare: typeof plugin;
  }
}
