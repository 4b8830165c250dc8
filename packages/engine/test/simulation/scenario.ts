// A scenario is plain data: a graph, what is asked of it, and what goes wrong.
import fc from 'fast-check';

export const ACCOUNTS = ['u-0', 'u-1', 'u-2'];

const sometimes = (oneIn) => fc.integer({ min: 1, max: oneIn }).map((roll) => roll === oneIn);
const index = fc.nat(59);

/** One of these, each as often as its number says. */
const weighted = (weights) =>
  fc.constantFrom(...Object.entries(weights).flatMap(([name, times]) => Array(times).fill(name)));

const need = fc.record({
  parent: index,
  edge: weighted({ bound: 3, movable: 3, host: 3, removeFirst: 1 }),
  optional: sometimes(3),
  all: sometimes(3),
});

/** Each feature is drawn by itself, so they come in every combination that `graphOf` lets stand. */
const resource = fc.record({
  action: sometimes(7),
  needs: fc.array(need, { maxLength: 2 }),
  trigger: fc.record({ on: weighted({ none: 5, success: 3, failure: 1 }), of: index }),
  recovery: weighted({ find: 3, 'look-first': 2, idempotent: 1, none: 1 }),
  mapping: weighted({ plain: 3, id: 1, hash: 1, upper: 1, branch: 1, slug: 1 }),
  shared: sometimes(4),
  each: sometimes(4),
  when: sometimes(4),
  optional: sometimes(5),
  waits: sometimes(10),
  secret: sometimes(6),
  retain: sometimes(10),
  deleteFirst: sometimes(4),
  undeletable: sometimes(8),
  compensates: sometimes(10),
  rerun: fc.boolean(),
  /** With `look-first`: every account asks for the same name. */
  contested: sometimes(3),
  /** A stranger's object has the name that the first account asks for. */
  stranger: weighted({ none: 10, refused: 1, borrowed: 2 }),
});

const input = fc.record({
  name: weighted({ ada: 2, eve: 1 }),
  note: fc.constantFrom('one', 'two', 'three'),
  company: weighted({ acme: 3, zeta: 1 }),
  paid: sometimes(3).map((unpaid) => !unpaid),
  items: fc.subarray(['x', 'y']),
});

const fault = fc.record({
  /** How many requests go through untroubled first. */
  gap: fc.nat(7),
  when: fc.constantFrom('before', 'after'),
  kind: weighted({ reset: 3, 500: 1, garbled: 1, 429: 1, 400: 3, crash: 1, forbidden: 2 }),
  /** Four in a row outlast a step's attempts. `forbidden` lasts until the operator mends it. */
  times: fc.constantFrom(1, 1, 4),
});

const operation = fc.record({
  account: weighted({ 'u-0': 3, 'u-1': 2, 'u-2': 1 }),
  kind: weighted({
    create: 5,
    update: 10,
    suspend: 1,
    resume: 1,
    delete: 1,
    'delete-part': 1,
    repair: 2,
    cancel: 1,
    adopt: 1,
    'edit-trigger': 1,
    redeploy: 1,
  }),
  resource: index,
  input,
  faults: fc.array(fault, { maxLength: 2 }),
  /** It has the world to itself, so that what it did can be told from what others did. */
  alone: sometimes(3).map((crowded) => !crowded),
  /** What the operator does about a halt, before mending it. */
  impatience: weighted({ none: 5, 'again-then-delete': 1, 'delete-part': 1 }),
});

const scenario = fc.record({
  resources: fc.array(resource, { minLength: 2, maxLength: 6, size: 'max' }),
  operations: fc.array(operation, { minLength: 4, maxLength: 12, size: 'max' }),
  lags: fc.boolean(),
});

export const scenariosOf = (seed, count) =>
  fc.sample(scenario, { seed, numRuns: count, unbiased: true });

/** The drawn resources as a graph that a host may have. Edges point to earlier resources. */
export function graphOf(drawn) {
  const graph = [];
  for (const [position, given] of drawn.entries()) {
    const spec = { ...given, name: `r${position}` };
    if (spec.action) {
      const recovery = spec.recovery === 'none' ? 'none' : 'idempotent';
      const ofResources = { shared: false, retain: false, deleteFirst: false, compensates: false };
      Object.assign(spec, ofResources, { recovery, stranger: 'none' });
    }
    spec.contested &&= spec.recovery === 'look-first' && !spec.shared;
    if (spec.shared || spec.contested || !['find', 'look-first'].includes(spec.recovery))
      spec.stranger = 'none';
    // What all accounts share cannot rest on what only some of them have.
    const isSteady = (parent) => parent.shared && !parent.when && !parent.each && !parent.optional;
    const parents = graph.filter((parent) => !spec.shared || isSteady(parent));
    const needs = (parents.length > 0 ? given.needs : []).map((need) => {
      const parent = parents[need.parent % parents.length];
      const isCollection = parent.each && (!spec.each || need.all);
      const cannotGoFirst =
        need.edge === 'removeFirst' && (position > 2 || parent.needs.length > 0);
      const edge =
        cannotGoFirst || (need.edge === 'removeFirst' && parent.shared) ? 'host' : need.edge;
      return { ...need, parent, edge, isCollection, optional: need.optional && !spec.shared };
    });
    spec.needs = [...new Map(needs.map((need) => [need.parent, need])).values()];
    if (spec.needs.some(({ edge }) => edge === 'removeFirst'))
      spec.needs = spec.needs.filter(({ edge }) => edge === 'removeFirst').slice(0, 1);
    const goesFirst = ({ edge }) => edge === 'removeFirst';
    const isSpokenFor = (parent) =>
      graph.some(({ needs }) => needs.some((need) => need.parent === parent && goesFirst(need)));
    if (spec.shared && spec.mapping === 'slug') spec.mapping = 'plain';
    // A name that two objects cannot have at once needs `deleteFirst` to follow a parent.
    if (spec.recovery === 'look-first' && spec.needs.some(({ edge }) => edge !== 'host'))
      spec.deleteFirst = true;
    // What goes before its dependent has no other dependents that could stand on that one.
    spec.needs = spec.needs.filter(({ parent }) => !isSpokenFor(parent));
    spec.trigger =
      given.trigger.on === 'none' || position === 0
        ? undefined
        : { on: given.trigger.on, of: graph[given.trigger.of % position] };
    graph.push(spec);
  }
  return graph;
}
