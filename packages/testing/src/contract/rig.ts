import { randomBytes } from 'node:crypto';
import { ProvisioError, type Plugin, type StepContext, type Unchecked } from '@provisio/core';
import { createProvisio, type Provisio, type ProvisioConfig } from '@provisio/engine';
import { createHttpClient, type HttpClient } from '@provisio/http';
import { buildProvider, loggerInto, parseConfig } from '../build-provider.js';
import { chooseDatabase, scratchDatabase } from './database.js';
import type { ContractOptions, Sample, TestService, SampleContext } from './options.js';
import { Probe, PROBE } from './probe-plugin.js';
import { FaultProxy } from './proxy.js';
import { jumpingClock, promptDispatcher, RETRY } from './quick-time.js';
import { WatchedPlugin } from './watched-plugin.js';

/** The input of each of the suite's accounts. */
export interface Variation {
  unique: string;
  /** The resource that `updated` and `changes` are for. */
  subject: string;
  updated: boolean;
  /** Further fields, as JSON, which a merge patch replaces whole. */
  changes: string;
}

/** A service, the proxy in front of it, and an engine that runs the plugin through the proxy. */
export interface Rig {
  id: string;
  service: TestService;
  proxy: FaultProxy;
  provisio: Provisio;
  watched: WatchedPlugin;
  probe: Probe;
  /** For calls that the engine must not know of. */
  client: HttpClient;
  config: unknown;
  resolve: StepContext['resolve'];
  logged: unknown[];
  /** A resource's input, before its schema has seen it. */
  inputOf(type: string, variation: Variation, needs: SampleContext<never>['needs']): object;
  close(): Promise<void>;
}

type Options = ContractOptions<Unchecked>;

const encryptionKey = randomBytes(32).toString('base64');

export const tripwireAfter = (type: string) => `${PROBE}.after-${type}`;
export const deadEndAfter = (type: string) => `${PROBE}.fail-after-${type}`;

function inputsFrom(samples: Options['samples'], service: TestService): Rig['inputOf'] {
  return (type, { unique, subject, updated, changes }, needs) => {
    const fieldsOf = (fields: Sample['input']) =>
      typeof fields === 'function' ? fields({ unique, needs, service }) : fields;
    const input = { ...fieldsOf(samples[type]?.input) };
    if (type !== subject) return input;
    return { ...input, ...(updated && fieldsOf(samples[type]?.update)), ...JSON.parse(changes) };
  };
}

function wire(id: string, samples: Options['samples'], inputOf: Rig['inputOf']) {
  const resources: ProvisioConfig['resources'] = {};
  for (const [type, sample] of Object.entries(samples)) {
    resources[`${id}.${type}`] = {
      needs: sample.needs,
      input: ({ account, needs }) => inputOf(type, account.input, needs),
    };
    const needs = { subject: `${id}.${type}` };
    resources[tripwireAfter(type)] = { type: 'tripwire', needs };
    resources[deadEndAfter(type)] = { type: 'dead-end', needs };
  }
  return resources;
}

export async function startRig(plugin: Plugin, options: Options): Promise<Rig> {
  const { id } = plugin;
  const { samples, container } = options;
  const stops: (() => unknown)[] = [];
  const close = async () => {
    for (const stop of stops.splice(0).reverse()) await stop();
  };
  try {
    const database = await scratchDatabase(chooseDatabase(options.database));
    const isOurs = typeof options.service === 'function';
    const service: TestService = await (isOurs ? options.service() : options.service);
    if (isOurs) stops.push(() => service?.close?.());
    if (!URL.canParse(service?.url) || typeof service.objects !== 'function') {
      throw new ProvisioError('invalid-config', 'service: expected a `url` and `objects()`.');
    }
    const proxy = new FaultProxy(service.url);
    await proxy.listen();
    stops.push(() => proxy.close());

    const given = typeof options.config === 'function' ? options.config(service) : options.config;
    const redirected = proxy.redirect(given ?? service.config);
    const config = parseConfig(plugin, redirected);
    const built = buildProvider(plugin, config, container);
    const watched = new WatchedPlugin(plugin, built, config, samples, proxy);
    const client = createHttpClient(watched.httpOptions);
    stops.push(() => client.close());

    const host = options.host?.(service) ?? {};
    const inputOf = inputsFrom(samples, service);
    const probe = new Probe();
    const logged: unknown[] = [];
    const engineConfig: ProvisioConfig = {
      database: database.location,
      encryptionKey,
      plugins: [watched.plugin, probe.plugin as Plugin, ...(host.plugins ?? [])],
      providers: { ...host.providers, [id]: { config: redirected } },
      resources: { ...host.resources, ...wire(id, samples, inputOf) },
      retry: RETRY,
      // No other worker could take over, and a busy machine must not cost a run its lease.
      worker: { leaseMs: 120_000 },
      dispatcher: promptDispatcher(),
      clock: jumpingClock,
      logger: loggerInto(logged),
      container,
    };
    const provisio = await createProvisio(engineConfig as Unchecked);
    stops.push(() => provisio.close());
    const { resolve } = built;
    return {
      ...{ id, service, proxy, provisio, watched, probe },
      ...{ client, config, resolve, logged, inputOf, close },
    };
  } catch (error) {
    await close();
    throw error;
  }
}
