// Compiled, never run. The compiler fails on a marked line that has no error, and on any other that has.
import { z, type Plugin } from '@provisio/core';
import {
  createProvisio,
  defineConfig,
  type ProvisioConfig,
  type ResourceConfig,
} from '@provisio/engine';
import type {} from '@provisio/plugin-scim';
import { crm } from './crm.js';

declare const url: string;
declare const token: string;
const plugins = [crm];
const input = z.object({
  email: z.email(),
  name: z.string(),
  teams: z.array(z.string()),
  billing: z.object({ email: z.email(), name: z.string(), iban: z.string() }),
});

// A whole host, with a passed plugin and an installed one under another name.
await createProvisio({
  database: process.env.DATABASE_URL,
  encryptionKey: process.env.PROVISIO_KEY,
  plugins: [crm],
  providers: {
    crm: { config: { url, token } },
    slack: { plugin: 'scim', config: { url, token } },
  },
  resources: {
    'crm.contact': {},
    'crm.billing-contact': { type: 'contact', input: ({ account }) => account.input.billing },
    'crm.company': { shared: ({ account }) => account.input.company },
    'slack.user': {
      needs: { contact: 'crm.contact' },
      input: ({ account, needs }) => ({ userName: account.input.email, title: needs.contact.id }),
    },
  },
  steps: { 'crm::create-contact': { onSuccess: ['slack::create-user'], onFailure: [] } },
  retry: { attempts: 8, minDelayMs: 200, maxDelayMs: 60_000 },
  worker: { concurrency: 256, leaseMs: 10_000 },
});

// Plain configs, and parts of them.
declare const plain: ProvisioConfig;
declare const anyPlugins: Plugin[];
await createProvisio();
await createProvisio(plain);
await createProvisio({ ...plain, worker: false });
await createProvisio(defineConfig({ plugins, resources: { 'crm.contact': {} } }));
defineConfig({});
defineConfig(plain);
defineConfig({ ...plain, plugins, input });
defineConfig({ plugins: anyPlugins, resources: { 'scim.anything': {} } });
defineConfig({ plugins, providers: plain.providers, resources: { 'scim.anything': {} } });
const widened = { 'crm.other': { type: 'contact', needs: { first: 'crm.contact' } } };
defineConfig({ plugins, resources: widened });

// A provider whose types are unknown stays loose.
defineConfig({
  plugins,
  providers: { mail: { config: { anything: 1 } }, post: { plugin: 'mail', config: 2 } },
  resources: {
    'mail.box': {
      needs: { contact: 'crm.contact', other: 'post.box' },
      input: ({ needs }) => ({ any: needs.other.thing, id: needs.contact.id, own: needs.own.id }),
    },
    'crm.contact': {
      needs: { domain: 'mail.domain' },
      input: ({ needs }) => ({ email: needs.domain.address, name: 'Ada' }),
    },
  },
  steps: { 'mail::anything': { onSuccess: ['post::something', 'crm::create-note'] } },
});

// Valid mappings.
defineConfig({
  plugins,
  input,
  providers: { crm: { config: { url, token: process.env.TOKEN }, limits: { perSecond: 1 } } },
  resources: {
    'crm.contact': { input: ({ account }) => account.input },
    'crm.payer': { type: 'contact', input: ({ account }) => account.input.billing },
    'crm.spread': { type: 'contact', input: ({ account }) => ({ ...account.input, name: 'Ada' }) },
    'crm.copy': { type: 'contact', needs: { from: 'payer' }, input: ({ needs }) => needs.from },
    'crm.company': {
      input: ({ account }) => ({ company: account.id, size: 'small', tags: ['a'] }),
    },
    'crm.fixed': { type: 'company', input: () => ({ company: 'Acme', size: 'large' }) },
    'crm.block': {
      type: 'company',
      input({ account }) {
        if (account.input.name) return { company: account.input.name, size: 'small' };
        return { company: account.id };
      },
    },
    'crm.note': {
      needs: { company: { resource: 'company', optional: true } },
      input: ({ needs }) => ({ text: `${needs.contact.email} ${needs.company?.number}` }),
    },
    'crm.welcome': { input: ({ account }) => ({ to: account.input.email }) },
  },
});

// Entries that are made elsewhere, chosen at run time, or use every option.
declare const entry: ResourceConfig;
declare const provider: NonNullable<ProvisioConfig['providers']>[string];
declare const chosen: string;
defineConfig({
  plugins,
  input,
  providers: { chat: { plugin: chosen, config: { anything: 1 } }, scim: provider },
  resources: {
    'crm.anything': entry,
    'chat.anything': {},
    ...(url ? { 'crm.payer': { type: 'contact' } } : {}),
    'crm.note': {
      needs: { payer: 'crm.payer', other: chosen },
      waitFor: { signal: 'approved', payload: z.object({ by: z.string() }) },
      poll: { everyMs: 1_000 },
      ifPresent: 'use',
      optional: true,
      each: ({ account }) => account.input.teams,
      key: (team) => team,
      input: ({ payload, item, needs }) => ({ text: payload.by + item + needs.other.id }),
    },
  },
});
defineConfig({ plugins, resources: { [`${chosen}.record`]: { input: ({ needs }) => needs.any } } });
defineConfig({ plugins, resources: { ...plain.resources }, steps: { ...plain.steps } });

// A dependency with `each` is a map of states.
defineConfig({
  plugins,
  input,
  resources: {
    'crm.company': {
      each: ({ account }) => account.input.teams,
      input: ({ item }) => ({ company: item }),
    },
    'crm.note': {
      needs: { companies: 'crm.company' },
      input: ({ needs }) => ({ text: needs.companies.sales.id }),
    },
  },
});

// Wrong names.
// @ts-expect-error no such resource
defineConfig({ plugins, resources: { 'crm.contcat': {} } });
// @ts-expect-error no such resource in an installed plugin
defineConfig({ resources: { 'scim.usr': {} } });
// @ts-expect-error no such resource, in an entry that holds only a function
defineConfig({ plugins, resources: { 'crm.contcat': { when: ({ account }) => account.id } } });
// @ts-expect-error no such resource under the provider's other name
defineConfig({ providers: { slack: { plugin: 'scim' } }, resources: { 'slack.usr': {} } });
// @ts-expect-error no provider in the name
defineConfig({ plugins, resources: { contact: {} } });
// @ts-expect-error no such type
defineConfig({ plugins, resources: { 'crm.payer': { type: 'contcat' } } });
// @ts-expect-error no such dependency
defineConfig({ plugins, resources: { 'crm.note': { needs: { user: 'scim.usr' } } } });
// @ts-expect-error no such dependency in the same provider
defineConfig({ plugins, resources: { 'crm.note': { needs: { to: { resource: 'compny' } } } } });
defineConfig({
  plugins,
  // @ts-expect-error no such option of a dependency
  resources: { 'crm.note': { needs: { to: { resource: 'note', al: 1 } } } },
});
// @ts-expect-error no such option
defineConfig({ plugins, resources: { 'crm.note': { retian: true } } });
// @ts-expect-error no such setting
defineConfig({ plugins, databse: url });
// @ts-expect-error createProvisio checks as defineConfig does
await createProvisio({ plugins, resources: { 'crm.contcat': {} } });

// Wrong provider config.
// @ts-expect-error no such field
defineConfig({ plugins, providers: { crm: { config: { url, token, timeout: 1 } } } });
// @ts-expect-error the token is missing
defineConfig({ plugins, providers: { crm: { config: { url } } } });
// @ts-expect-error no such value
defineConfig({ providers: { slack: { plugin: 'scim', config: { url, token, paging: 'page' } } } });

// Wrong mappings. Each has a call of its own, since the compiler stops at a call's first fault.
defineConfig({
  plugins,
  // @ts-expect-error the name is missing
  resources: { 'crm.contact': { input: ({ account }) => ({ email: account.input.email }) } },
});
defineConfig({
  plugins,
  // @ts-expect-error no such field
  resources: { 'crm.company': { input: ({ account }) => ({ company: account.id, sise: 1 }) } },
});
defineConfig({
  input,
  // @ts-expect-error a field of the account's input, but not of the resource's
  resources: { 'scim.user': { input: ({ account }) => ({ userName: account.id, name: 'Ada' }) } },
});
defineConfig({
  plugins,
  // @ts-expect-error no such value
  resources: { 'crm.big': { type: 'company', input: () => ({ company: 'Acme', size: 'huge' }) } },
});
defineConfig({
  plugins,
  // @ts-expect-error an action's input is checked too
  resources: { 'crm.welcome': { input: ({ account }) => ({ to: account.id.length }) } },
});
defineConfig({
  plugins,
  input,
  resources: {
    'crm.contact': { input: ({ account }) => account.input },
    'crm.note': {
      needs: { company: { resource: 'company', optional: true }, user: 'scim.user' },
      // @ts-expect-error no such field of the account's input
      when: ({ account }) => account.input.nmae,
      input: ({ account, needs }) => ({
        text: [
          // @ts-expect-error no such field of the account's input
          account.input.billing.ibna,
          // @ts-expect-error no such field of the host's dependency
          needs.user.username,
          // @ts-expect-error no such field of the plugin's dependency
          needs.contact.emial,
          // @ts-expect-error no such dependency
          needs.nobody,
          // @ts-expect-error an optional dependency may be absent
          needs.company.id,
        ].join(),
      }),
    },
  },
});

// Steps.
defineConfig({
  plugins,
  resources: { 'crm.payer': { type: 'contact' } },
  steps: {
    'crm::create-contact': { onSuccess: ['crm::register', 'crm::welcome', 'create-note'] },
    'crm::delete-payer': { onFailure: ['crm::create-payer'] },
  },
});
// @ts-expect-error no such step
defineConfig({ plugins, steps: { 'crm::create-contcat': { onSuccess: [] } } });
// @ts-expect-error no such step to trigger
defineConfig({ plugins, steps: { 'crm::create-contact': { onSuccess: ['crm::regster'] } } });
// @ts-expect-error a delete cannot be triggered
defineConfig({ plugins, steps: { 'crm::create-contact': { onFailure: ['crm::delete-note'] } } });
