// A request here is { method, url, query: URLSearchParams, json, scopes }, and `batchUrl`
// if it was sent as part of a batch.

const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

const HAS_TYPE = {
  any: () => true,
  array: Array.isArray,
  boolean: (value) => typeof value === 'boolean',
  integer: Number.isInteger,
  number: Number.isFinite,
  object: isObject,
  string: (value) => typeof value === 'string',
};

// The documents type these as `any`, and describe their items in a schema that nothing refers to.
const ITEM_SCHEMAS = { 'body.externalIds': 'UserExternalId' };

export function matchMethod(methods, request) {
  const segments = request.url.split('/');
  const fits = (part, index) =>
    /^\{\w+\}$/.test(part) ? segments[index] !== '' : part === segments[index];
  return methods.find(({ httpMethod, url }) => {
    const parts = url.split('/');
    return httpMethod === request.method && parts.length === segments.length && parts.every(fits);
  });
}

/** What is wrong with a request, as sentences. */
export function validate(methods, request) {
  const method = matchMethod(methods, request);
  if (!method) return ['no such method'];
  const inScope = request.scopes.some((scope) => method.scopes.includes(scope));
  return [
    ...(inScope ? [] : ['signed in with none of its scopes']),
    ...((request.batchUrl ?? method.batchUrl) === method.batchUrl
      ? []
      : ['in a batch to the wrong URL']),
    ...checkQuery(method, request.query),
    ...checkBody(method, request.json),
  ];
}

function* checkQuery(method, query) {
  const declared = new Map(
    Object.entries(method.parameters).filter(([, { location }]) => location === 'query'),
  );
  for (const name of query.keys()) {
    if (!declared.has(name)) yield `unknown parameter ${name}`;
  }
  for (const [name, parameter] of declared) {
    const values = query.getAll(name);
    if (parameter.required && values.length === 0) yield `${name} is required`;
    if (!parameter.repeated && values.length > 1) yield `${name} is repeated`;
    for (const text of values) {
      yield* checkValue(method, parameter, fromText(parameter.type, text), name);
    }
  }
}

function fromText(type, text) {
  const isLiteral = /^(true|false|-?\d+)$/.test(text);
  return type !== 'string' && isLiteral ? JSON.parse(text) : text;
}

function checkBody(method, json) {
  if (method.request) return checkValue(method, method.request, json, 'body');
  return json === undefined ? [] : ['takes no body'];
}

function* checkValue(method, declared, value, at) {
  let schema = declared.$ref ? method.schemas[declared.$ref] : declared;
  if (ITEM_SCHEMAS[at]) schema = { type: 'array', items: { $ref: ITEM_SCHEMAS[at] } };
  if (!HAS_TYPE[schema.type](value)) {
    yield `${at} is not of type ${schema.type}`;
    return;
  }
  if (schema.enum && !schema.enum.includes(value)) yield `${at} is not one of ${schema.enum}`;
  if (value < Number(schema.minimum) || value > Number(schema.maximum)) {
    yield `${at} is out of range`;
  }
  if (schema.type === 'array') {
    for (const [index, item] of value.entries()) {
      yield* checkValue(method, schema.items, item, `${at}[${index}]`);
    }
  }
  if (schema.type === 'object') yield* checkFields(method, schema, value, at);
}

function* checkFields(method, schema, object, at) {
  const fields = new Map(Object.entries(schema.properties ?? {}));
  for (const [name, field] of fields) {
    const required = field.annotations?.required?.includes(method.id);
    if (required && object[name] === undefined) yield `${at}.${name} is required`;
  }
  for (const [name, value] of Object.entries(object)) {
    const field = fields.get(name) ?? schema.additionalProperties;
    if (!field) yield `unknown field ${at}.${name}`;
    else if (field.readOnly) yield `${at}.${name} is read-only`;
    else yield* checkValue(method, field, value, `${at}.${name}`);
  }
}
