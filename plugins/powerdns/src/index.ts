import { defineProvider } from '@provisio/core';
import { httpOptions } from './api.js';
import { config } from './config.js';
import { record } from './record.js';
import { zone } from './zone.js';

const plugin = defineProvider({
  id: 'powerdns',
  config,
  http: httpOptions,
  // PowerDNS has no rate limit, but on SQLite it answers 500 to writes that overlap.
  limits: { concurrent: 1 },
  resources: (resource) => ({ zone: zone(resource), record: record(resource) }),
});

export default plugin;

declare module '@provisio/core' {
  interface InstalledPlugins {
    powerdns: typeof plugin;
  }
}
