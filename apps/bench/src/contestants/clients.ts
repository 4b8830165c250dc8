import { Agent, request } from 'node:http';
import { createHttpClient } from '@provisio/http';
import { API_TOKEN, type Body, type Made } from '../workload.js';

export type ClientName = 'got' | 'node:http';

export type Post = (type: string, body: Body) => Promise<Made>;

const authorization = `Bearer ${API_TOKEN}`;

/** The client that Provisio hands to steps, with a session for each call as it makes them. */
function throughGot(baseUrl: string): Post {
  const client = createHttpClient({ baseUrl, headers: { authorization } });
  return (type, json) => client.session().post(type, { json });
}

function throughNodeHttp(baseUrl: string): Post {
  const { hostname, port } = new URL(baseUrl);
  const agent = new Agent({ keepAlive: true, maxFreeSockets: 1_024 });
  const headers = { authorization, 'content-type': 'application/json' };
  return (type, body) =>
    new Promise((resolve, reject) => {
      const options = { hostname, port, agent, headers, method: 'POST', path: `/${type}` };
      const sent = request(options, (response) => {
        let text = '';
        response.setEncoding('utf8');
        response.on('data', (chunk: string) => (text += chunk));
        response.on('error', reject);
        response.on('end', () => {
          if (response.statusCode === 201) resolve(JSON.parse(text) as Made);
          else reject(new Error(`POST /${type} answered ${response.statusCode}.`));
        });
      });
      sent.on('error', reject).end(JSON.stringify(body));
    });
}

export function openClient(name: ClientName, baseUrl: string): Post {
  return name === 'got' ? throughGot(baseUrl) : throughNodeHttp(baseUrl);
}
