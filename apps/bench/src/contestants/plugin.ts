import { defineProvider, secret, z, type Resource } from '@provisio/core';
import { SIGNUP, type Made } from '../workload.js';
import type { Post } from './clients.js';

export interface PluginOptions<Id> {
  id: Id;
  /** Sends creates in place of the `http` that steps are handed. */
  post?: Post;
  /** How many `part-<n>` resources it has. They form a tree with four dependents a node. */
  parts?: number;
}

const input = z.object({ name: z.string(), email: z.email() });
const state = input.extend({ id: z.string() });

const THIRTY_DAYS_MS = 30 * 24 * 3_600_000;

/** A resource as a careful plugin has it: schemas, a marker, and a `find` that goes by the marker. */
function resourceOf(type: string, parents: readonly string[], post?: Post, suffix = ''): Resource {
  return {
    input,
    state,
    immutable: ['name', 'email'],
    needs: Object.fromEntries(parents.map((parent) => [parent, parent])),
    create({ http, input, key, needs }) {
      const json = {
        name: input.name + suffix,
        email: input.email,
        ref: key,
        parents: parents.map((parent) => (needs[parent] as Made).id),
      };
      return post ? post(type, json) : http.post(type, { json });
    },
    async find({ http, input, key }) {
      const [state] = await http.get<Made[]>(type, { query: { name: input.name + suffix } });
      if (!state) return { is: 'absent' };
      return { is: state.ref === key ? 'ours' : 'foreign', state };
    },
    delete: ({ http, state }) => http.delete([type, state.id]),
  };
}

export function benchPlugin<const Id extends string>({ id, post, parts = 0 }: PluginOptions<Id>) {
  const resources: Record<string, Resource> = {};
  for (const [type, parents] of Object.entries(SIGNUP)) {
    resources[type] = resourceOf(type, parents, post);
  }
  resources.terms = {
    ...resourceOf('terms', ['customer'], post),
    waitFor: { signal: 'accepted', deadlineMs: THIRTY_DAYS_MS },
  };
  for (let index = 0; index < parts; index++) {
    const parents = index === 0 ? [] : [`part-${Math.floor((index - 1) / 4)}`];
    resources[`part-${index}`] = resourceOf('part', parents, post, `-${index}`);
  }
  return defineProvider({
    id,
    config: z.object({ url: z.url(), token: secret() }),
    http: ({ url, token }) => ({ baseUrl: url, headers: { authorization: `Bearer ${token}` } }),
    resources: () => resources,
  });
}
