import { setTimeout as sleep } from 'node:timers/promises';
import { createProvisio, ProvisioError } from '@provisio/engine';
import { startThings } from '../fixtures/things.mjs';
import { severable } from './severable.js';
import { SETTLE_MS, wire } from './wiring.js';

const logger = { debug() {}, info() {}, warn() {}, error() {} };
const FAILURES = {
  reset: 'reset',
  500: { status: 500 },
  garbled: { status: 200, text: '<html>' },
  429: { status: 429 },
  400: { status: 400 },
};

/** One scenario's stand-in, its worker (which crashes and is replaced), and its operator. */
export class World {
  faultsFired = 0;
  crashes = 0;
  adopted = new Set();

  static async start(scenario, { url, sql }, options) {
    const world = Object.assign(new World(), { url, sql, closing: [] });
    world.wiring = wire(scenario.resources, options);
    world.size = scenario.resources.length;
    world.service = await startThings();
    world.service.lagMs = scenario.lags ? SETTLE_MS - 2 : 0;
    if (scenario.foreign !== null) world.service.plant(`r${scenario.foreign}`, { name: 'u-0 ada' });
    world.foreign = world.service.objects();
    world.client = await world.open(url, { worker: false }, 'operator');
    await (world.restarting = world.startWorker());
    world.inject(structuredClone(scenario.faults));
    return world;
  }

  open(database, config, token) {
    const providers = { things: { config: { url: this.service.url, token } } };
    const retry = { attempts: 3, minDelayMs: 1, maxDelayMs: 5, outageMs: 50 };
    return createProvisio({ database, providers, retry, logger, ...this.wiring, ...config });
  }

  async startWorker() {
    const relay = await severable(this.url);
    const token = `worker-${this.crashes}`;
    this.worker = { relay, token };
    this.worker.engine = await this.open(
      relay.url,
      { worker: { leaseMs: 60_000, stopTimeoutMs: 0 } },
      token,
    );
  }

  /** From now on neither the database nor the service hears from the worker. */
  crash() {
    const dead = this.worker;
    if (!dead) return;
    this.worker = undefined;
    this.crashes += 1;
    dead.relay.cut();
    this.restarting = this.restarting.then(async () => {
      this.closing.push(dead.engine.close().finally(dead.relay.close));
      // As if its leases had run out. Its last statement may still be running.
      await sleep(SETTLE_MS);
      await this.sql`update provisio.runs set lease_until = now() where lease_until is not null`;
      await this.sql`delete from provisio.permits`;
      await this.startWorker();
    });
  }

  inject(faults) {
    const { service } = this;
    const isDead = ({ headers }) =>
      ![this.worker?.token, 'operator'].includes(headers.authorization.slice(7));
    const due = new WeakMap();
    const strike = (when) => (request) => {
      if (when === 'before' && isDead(request)) return 'reset';
      if (when === 'before' && faults[0] && faults[0].gap-- <= 0) {
        due.set(request, faults[0]);
        if (--faults[0].times === 0 || faults[0].kind === 'crash') faults.shift();
      }
      const fault = due.get(request);
      // A service that says "not done" has not done it.
      if (!fault || (['400', '429'].includes(fault.kind) ? 'before' : fault.when) !== when) return;
      this.faultsFired += 1;
      if (fault.kind !== 'crash') return FAILURES[fault.kind];
      if (this.worker?.engine) this.crash();
      return 'reset';
    };
    for (const when of ['before', 'after'])
      service.fail({ when, as: strike(when), times: Infinity });
    this.calm = () => (faults.length = 0);
  }

  async perform({ account, kind, resource, input, awaited }) {
    const { client, service } = this;
    const [type, options] = [`r${resource % this.size}`, { account, input, wait: false }];
    const operations = {
      create: () => client.create(resource % 2 ? `things.${type}` : 'things', options),
      update: () => client.update(options),
      suspend: () => client.suspend(options),
      resume: () => client.resume(options),
      delete: () => client.delete(options),
      'delete-part': () => client.delete({ ...options, target: `things.${type}` }),
      cancel: async () =>
        client.runs.cancel((await client.account(account))?.run?.id ?? 'none', { wait: false }),
      'edit-trigger': () =>
        client.steps.set('things::create-r0', { onSuccess: [`things::create-${type}`] }),
      repair: async () => {
        await this.settleDown();
        const [victim] = Object.values((await client.account(account))?.resources ?? {})
          .filter(
            ({ remoteId, status }) =>
              status === 'active' && service.things.get(remoteId)?.type === type,
          )
          .filter(
            ({ remoteId }) =>
              !service.objects().some(({ data }) => data.parents?.includes(remoteId)),
          );
        if (victim && service.things.delete(victim.remoteId))
          (this.deletedByHand ??= new Set()).add(victim.remoteId);
        return client.repair(options);
      },
      adopt: () => {
        const { id } = service.plant(type, { name: `adopted ${this.adopted.size}` });
        this.adopted.add(id);
        return client.adopt({
          ...options,
          resource: `things.${type}`,
          remoteId: id,
          retain: false,
        });
      },
    };
    await operations[kind]().catch((error) => {
      const isRefusal = ['not-found', 'wrong-status', 'invalid-input', 'cycle'].includes(
        error.code,
      );
      if (!(error instanceof ProvisioError && isRefusal)) throw error;
    });
    if (awaited) await this.settleDown();
  }

  /** Plays the operator until no run is open. It may look at the service, as a person would. */
  async settleDown() {
    const { client, sql } = this;
    const retries = new Map();
    for (const deadline = Date.now() + 40_000; Date.now() < deadline; await sleep(4)) {
      const open =
        await sql`select id, account_id, status from provisio.runs where finished_at is null`;
      if (open.length === 0) return;
      for (const { id, account_id: account, status } of open) {
        if (status === 'waiting') await client.signal({ account, name: 'go' });
        if (status !== 'needs-attention') continue;
        retries.set(id, (retries.get(id) ?? 0) + 1);
        if (retries.get(id) > 60)
          throw new Error(`No way out: ${JSON.stringify(await client.runs.get(id))}`);
        await this.mend(await client.runs.get(id)).catch((error) => {
          if (!['wrong-status', 'invalid-input'].includes(error.code)) throw error;
        });
      }
    }
    const { items } = await client.runs.list();
    throw new Error(
      `These runs never ended: ${JSON.stringify(items.filter((run) => !run.finishedAt))}`,
    );
  }

  async mend({ id, steps }) {
    const { client, service } = this;
    const step = steps.find(({ status }) => status === 'halted');
    if (!step) return;
    const options = { step: step.resource, wait: false };
    if (step.error.code === 'foreign')
      return client.runs.resolve(id, { ...options, as: 'abandon' });
    if (!step.error.message.includes('cannot look for'))
      return client.runs.retry(id, { wait: false });
    const made = service.objects().find(({ data }) => data.ref === step.key);
    return client.runs.resolve(id, {
      ...options,
      as: made ? 'adopt' : 'not-created',
      remoteId: made?.id,
    });
  }

  async close() {
    await this.restarting;
    await Promise.all([this.client.close(), this.worker.engine.close()]);
    this.worker.relay.close();
    await this.service.close();
  }
}
