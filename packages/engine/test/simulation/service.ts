// The simulation's stand-in. It remembers who asked for each object and every write, for the oracles.
import { router, startStandIn } from '@provisio/stand-in';

const refusal = (status, error) => ({ status, json: { error } });

/**
 * It refuses a child of a missing parent, the deletion of a parent, and a namesake of a `unique`
 * type. It computes `slug` and `region` itself. Only a POST with an idempotency key is safe to repeat.
 */
export async function startService({ unique, lagMs }) {
  const objects = new Map();
  const writes = [];
  const replies = new Map();
  let count = 0;

  const shown = ({ madeAt, ...object }) => ({
    ...object,
    slug: `slug-${object.note}`,
    region: object.name.includes('eve') ? 'us' : 'eu',
  });
  const plant = (type, fields) => {
    const object = { ...fields, type, id: `t${++count}`, suspended: false, madeAt: Date.now() };
    objects.set(object.id, object);
    return object;
  };
  const all = () => [...objects.values()];
  const named = (type, name) => all().filter((each) => each.type === type && each.name === name);
  const lacksParent = ({ parents = [] }) => parents.some((id) => !objects.has(id));
  const childrenOf = (id) => all().filter(({ parents }) => parents?.includes(id));
  const noting = (method, object, { headers }) =>
    writes.push({ method, object: { ...object }, author: headers['x-account'], others: all() });
  const withObject = (handle) => (request, type, id) =>
    objects.get(id)?.type === type ? handle(objects.get(id), request) : refusal(404, 'not found');

  const standIn = await startStandIn(
    router({
      'POST /:type': (request, type) => {
        const { json, headers } = request;
        const key = headers['idempotency-key'];
        if (replies.has(key)) return replies.get(key);
        if (lacksParent(json)) return refusal(400, 'no such parent');
        if (unique.has(type) && named(type, json.name).length > 0) return refusal(409, 'taken');
        const object = plant(type, json);
        noting('POST', object, request);
        const reply = { status: 201, json: shown(object) };
        if (key) replies.set(key, reply);
        return reply;
      },
      'GET /:type': ({ query }, type) => {
        const isListed = ({ madeAt }) => Date.now() - madeAt >= lagMs;
        return { status: 200, json: named(type, query.get('name')).filter(isListed).map(shown) };
      },
      'GET /:type/:id': withObject((object) => ({ status: 200, json: shown(object) })),
      'PATCH /:type/:id': withObject((object, request) => {
        if (lacksParent(request.json)) return refusal(400, 'no such parent');
        noting('PATCH', object, request);
        Object.assign(object, request.json);
        return { status: 200, json: shown(object) };
      }),
      'DELETE /:type/:id': withObject((object, request) => {
        if (childrenOf(object.id).length > 0) return refusal(422, 'it has children');
        noting('DELETE', object, request);
        objects.delete(object.id);
        return { status: 204 };
      }),
    }),
  );
  return {
    ...standIn,
    objects,
    writes,
    plant,
    named,
    childrenOf,
    snapshot: () => new Map(all().map((object) => [object.id, shown(object)])),
  };
}
