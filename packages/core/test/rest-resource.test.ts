import { createHttpClient } from '@provisio/http';
import { startStandIn } from '@provisio/stand-in';
import { outputOf, readmeExample } from '@provisio/test-support/readme-example';
import { describe, expect, it, onTestFinished } from 'vitest';
import { restResource, z } from '../src/index.js';

const base = {
  input: z.object({ email: z.string() }),
  state: z.object({
    id: z.union([z.string(), z.bigint()]),
    email: z.string(),
    name: z.string().optional(),
    note: z.string().nullish(),
  }),
  path: 'contacts',
  lookUp: 'email',
};
const ada = { id: '1', email: 'ada@example.com' };

/** Calls one method against a server that gives these bodies in turn. */
async function call(options, method, bodies, context = {}) {
  const service = await startStandIn(() => {
    const json = bodies.shift();
    return typeof json === 'string' ? { status: 200, text: json } : { status: 200, json };
  });
  const client = createHttpClient({ baseUrl: service.url });
  onTestFinished(() => service.close().then(client.close));
  const resource = restResource({ ...base, ...options });
  const result = await resource[method]({
    http: client.session(),
    input: { email: ada.email },
    state: ada,
    key: 'k',
    ...context,
  }).catch((error) => error);
  const routes = service.requests.map((request) => `${request.method} ${request.path}`);
  return { result, routes, requests: service.requests };
}

describe('restResource', () => {
  it('looks first only where there is no marker, and derives only what it can', () => {
    expect(restResource(base).lookFirst).toBe(true);
    expect(restResource(base).lock({ input: { email: 'Ada' } })).toBe('ada');
    expect(restResource({ ...base, marker: 'ref' }).lookFirst).toBeUndefined();
    const bare = restResource({ ...base, lookUp: undefined });
    expect([bare.find, bare.lookFirst, bare.suspend]).toEqual([undefined, undefined, undefined]);
  });

  it('lets any method be replaced', () => {
    const own = { create: () => ada, delete: { impossible: 'Contacts are kept.' } };
    expect(restResource({ ...base, ...own })).toMatchObject(own);
  });

  it('wraps, marks and unwraps, and keeps a big id exact', async () => {
    const options = {
      marker: 'ref',
      idField: 'pk',
      envelope: { item: 'data', request: 'contact' },
    };
    const reply = '{"data":{"pk":9007199254740993,"email":"a"}}';
    const { result, requests } = await call(options, 'create', [reply]);
    expect(requests[0].json).toEqual({ contact: { email: ada.email, ref: 'k' } });
    expect(result.id).toBe(9007199254740993n);
  });

  it('reads the object when a write answers with too little', async () => {
    expect((await call({}, 'create', [{ id: '1' }, ada])).result).toEqual(ada);
    expect((await call({}, 'update', [undefined, ada], { previous: {} })).result).toEqual(ada);
    expect((await call({}, 'create', [undefined])).result.code).toBe('unknown');
  });

  it('unsets what only the previous input has, and leaves immutable fields out', async () => {
    const { requests } = await call({ immutable: ['email'] }, 'update', [ada], {
      previous: { email: 'a', name: 'Ada', address: { city: 'A', zip: '1' } },
      input: { email: 'a', name: undefined, address: { city: 'B' } },
    });
    expect(requests[0].json).toEqual({ name: null, address: { city: 'B', zip: null } });
  });

  it('drops a null only where the state cannot hold it', async () => {
    const { result } = await call({}, 'read', [{ ...ada, name: null, note: null }]);
    expect(result).toStrictEqual({ ...ada, note: null });
  });

  it.each([
    ['contacts', '/contacts/a%2Fb%3F%24%26'],
    ['contacts/', '/contacts/a%2Fb%3F%24%26/'],
    ['contacts?version=2', '/contacts/a%2Fb%3F%24%26'],
    [({ needs }) => ['teams', needs.team], '/teams/x%2Fy/a%2Fb%3F%24%26'],
  ])('keeps an id as one segment below %s', async (path, expected) => {
    const context = { state: { id: 'a/b?$&' }, needs: { team: 'x/y' } };
    expect((await call({ path }, 'delete', [], context)).routes).toEqual([`DELETE ${expected}`]);
  });

  it.each(['', '.', '..', undefined])('sends no delete for the id %j', async (id) => {
    const { result, routes } = await call({}, 'delete', [], { state: { id } });
    expect([result.code, routes]).toEqual(['refused', []]);
  });

  it('finds its marker although the list leaves it out', async () => {
    const { result } = await call({ marker: 'ref' }, 'find', [[ada], { ...ada, ref: 'k' }]);
    expect(result).toMatchObject({ is: 'ours', state: ada });
  });

  it('matches across case unless told not to', async () => {
    const upper = { ...ada, email: ada.email.toUpperCase() };
    expect((await call({}, 'find', [[upper], upper])).result.is).toBe('present');
    const lookUp = { field: 'email', caseSensitive: true };
    expect((await call({ lookUp }, 'find', [[upper]])).result.is).toBe('absent');
  });

  it.each([
    ['an envelope that it was not told of', {}, [{ data: [ada] }]],
    ['another envelope', { envelope: 'items' }, [{ data: [ada] }]],
    ['objects without the field', {}, [[{ id: '1' }]]],
    ['two matches', {}, [[ada, { ...ada, id: '2' }], ada, { ...ada, id: '2' }]],
  ])('throws from find on %s', async (_, options, bodies) => {
    expect((await call(options, 'find', bodies)).result).toMatchObject({ name: 'StepError' });
  });
});

it("gives the README's contact its five methods", () => {
  const example = readmeExample(new URL('../README.md', import.meta.url)).replace(
    'export default',
    'const plugin =',
  );
  const listMethods = `plugin.register({ register(_, { useValue }) {
    console.log(Object.keys(useValue.resources((resource) => resource).contact).join());
  } });`;
  expect(outputOf(example + listMethods)).toContain('create,read,update,delete,find');
});
