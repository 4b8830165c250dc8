// The stand-in that the page on recovery uses. It honours idempotency keys, and allows namesakes.
import { router, startStandIn } from '@provisio/stand-in';

export async function startThingsStandIn() {
  const things = [];
  const replays = new Map();

  function create({ json, headers: { 'idempotency-key': key } }) {
    if (replays.has(key)) return replays.get(key);
    things.push({ ...json, id: String(things.length + 1) });
    const reply = { status: 201, json: things.at(-1) };
    if (key) replays.set(key, reply);
    return reply;
  }

  const server = await startStandIn(
    router({
      'POST /things': create,
      'GET /things': ({ query }) => ({
        status: 200,
        json: things.filter(({ name }) => name === query.get('name')),
      }),
      'GET /things/:id': (_, id) => {
        const json = things.find((thing) => thing.id === id);
        return { status: json ? 200 : 404, json };
      },
    }),
  );
  return { ...server, names: () => things.map(({ name }) => name) };
}
