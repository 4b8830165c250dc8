import { thing, thingsPlugin } from '../fixtures/things.mjs';

export const SETTLE_MS = 20;

/** A random graph as a plugin and a host's config. Edges only ever point to earlier resources. */
export function wire(specs, { forgetful }) {
  const definitions = {};
  const resources = {};
  const steps = {};
  specs.forEach((spec, position) => {
    const type = `r${position}`;
    const isShared = spec.shape === 'shared';
    const fits = (parent) => parent < position && (!isShared || specs[parent].shape === 'shared');
    const parents = spec.parents.filter(fits);
    const needs = Object.fromEntries(
      parents.map((parent) => [
        `r${parent}`,
        { resource: `r${parent}`, movable: spec.edge === 'movable' },
      ]),
    );
    const isBound = spec.edge !== 'host';
    definitions[type] = {
      ...methodsOf(type, spec, isBound, forgetful),
      needs: isBound ? needs : {},
    };
    resources[`things.${type}`] = hostOptionsOf(spec, isBound ? {} : needs);
    if (spec.triggeredBy !== null && spec.triggeredBy < position) {
      const step = (steps[`things::create-r${spec.triggeredBy}`] ??= { onSuccess: [] });
      step.onSuccess.push(`things::create-${type}`);
    }
  });
  return { plugins: [thingsPlugin(definitions)], resources, steps };
}

function methodsOf(type, spec, isBound, forgetful) {
  const plain = thing(type);
  // The stand-in refuses to delete a parent, so only objects that go in good order name theirs.
  const namesParents =
    isBound && !spec.undeletable && !(spec.edge === 'movable' && spec.shape === 'optional');
  const withParents = (method) => (context) =>
    method({ ...context, needs: namesParents ? context.needs : {} });
  const present = async ({ http, input }) => {
    const [state] = await http.get(type, { query: { name: input.name } });
    return state ? { is: 'present', state } : { is: 'absent' };
  };
  const find = { find: plain.find, 'look-first': present, none: undefined }[spec.recovery];
  return {
    settleMs: SETTLE_MS,
    create: withParents(plain.create),
    update: withParents(plain.update),
    find: forgetful ? () => ({ is: 'absent' }) : find,
    lookFirst: spec.recovery === 'look-first',
    deleteFirst: spec.deleteFirst,
    delete: spec.undeletable ? { impossible: 'No such call.' } : plain.delete,
  };
}

function hostOptionsOf({ shape }, needs) {
  const own = ({ account, item = '', needs: states }) => {
    const parents = Object.keys(needs).map((alias) => states[alias]?.id);
    return {
      name: `${account.id} ${account.input.name ?? 'ada'}${item}`,
      note: [account.input.note, ...parents].join(),
    };
  };
  const company = ({ account }) => account.input.company ?? 'acme';
  const shared = (context) => ({
    name: company(context),
    note: context.account.input.note ?? undefined,
  });
  return {
    needs,
    input: shape === 'shared' ? shared : own,
    shared: shape === 'shared' ? company : undefined,
    each: shape === 'each' ? ({ account }) => account.input.items ?? ['x'] : undefined,
    when: shape === 'when' ? ({ account }) => account.input.paid ?? true : undefined,
    optional: shape === 'optional',
    waitFor: shape === 'waits' ? { signal: 'go' } : undefined,
  };
}
