import { readdirSync, readFileSync } from 'node:fs';

const DIST = new URL('.', import.meta.resolve('@provisio/plugin-google'));
const SENDERS = ['get', 'post', 'put', 'patch', 'delete', 'lookUp', 'request', 'paginate'];
const SENDING_LINE = new RegExp(`\\.(${SENDERS.join('|')})\\(`);

// Methods that are handed no client.
const LOCAL_METHODS = ['lock', 'identify', 'notice', 'consequences', 'deletionWarning'];

/** The same client, noting in `callSites` the `file:line` of each call. */
export function noteCallSites(http, callSites) {
  const noting = (name) => [
    name,
    (...parameters) => {
      const caller = new Error().stack.split('\n')[2];
      callSites.add(/(file:.*:\d+):\d+/.exec(caller)[1]);
      return http[name](...parameters);
    },
  ];
  return {
    ...Object.fromEntries(SENDERS.map(noting)),
    at: (url) => noteCallSites(http.at(url), callSites),
  };
}

/** Every `file:line` of the built plugin that sends a request to one of the three APIs. */
function allCallSites() {
  const files = readdirSync(DIST, { recursive: true }).filter(
    (file) => file.endsWith('.js') && !file.startsWith('fake') && file !== 'sign-in.js',
  );
  return files.flatMap((file) => {
    const url = new URL(file, DIST);
    const lines = readFileSync(url, 'utf8').split('\n');
    return lines.flatMap((line, index) => (SENDING_LINE.test(line) ? [`${url}:${index + 1}`] : []));
  });
}

/** The plugin's methods and requests that the drive left out, and that so went unchecked. */
export function findUnexercised({ resources, calledMethods, callSites }) {
  const methods = Object.entries(resources).flatMap(([name, resource]) =>
    Object.keys(resource)
      .filter((key) => typeof resource[key] === 'function' && !LOCAL_METHODS.includes(key))
      .map((key) => `${name}.${key}`),
  );
  const known = allCallSites();
  return [
    ...methods.filter((each) => !calledMethods.has(each)).map((each) => `Never called: ${each}`),
    ...known.filter((each) => !callSites.has(each)).map((each) => `Never sent: ${each}`),
    ...[...callSites]
      .filter((each) => !known.includes(each))
      .map((each) => `Not recognised as sending a request: ${each}`),
  ];
}
