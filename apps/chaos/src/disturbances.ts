import type { StandIn, StandInRequest } from '@provisio/stand-in';
import type { Postgres } from '@provisio/test-support';
import type { Fleet } from './fleet.js';
import { LEASE_MS, PROCESS_HEADER, SETTLE_MS } from './host.js';
import type { Options } from './options.js';
import type { Random } from './random.js';

type Kind = 'kills' | 'freezes' | 'restarts';

/** Kills, freezes and database restarts. Each strikes while a service is handling a write. */
export class Disturbances {
  readonly done = { kills: 0, freezes: 0, restarts: 0 };
  readonly order: Kind[];
  private onWrite: ((request: StandInRequest) => void) | undefined;

  constructor(
    options: Options,
    private readonly random: Random,
    private readonly fleet: Fleet,
    private readonly postgres: Postgres,
  ) {
    const kinds = Object.keys(this.done) as Kind[];
    this.order = random.shuffled(kinds.flatMap((kind) => Array<Kind>(options[kind]).fill(kind)));
  }

  attach(standIn: StandIn): void {
    standIn.fail({
      on: ({ method }) => method !== 'GET',
      when: 'before',
      times: Infinity,
      as: (request) => this.onWrite?.(request),
    });
  }

  /** Strikes at one of the next few writes. */
  async cause(kind: Kind): Promise<void> {
    const frozenMs = this.random.between(1.5 * LEASE_MS, 2 * LEASE_MS + SETTLE_MS);
    let spared = this.random.below(4);
    await new Promise<void>((resolve) => {
      this.onWrite = ({ headers }) => {
        const worker = this.fleet.healthy(Number(headers[PROCESS_HEADER]));
        if (!worker || spared-- > 0) return;
        this.onWrite = undefined;
        if (kind === 'kills') this.fleet.kill(worker);
        if (kind === 'freezes') this.fleet.freeze(worker, frozenMs);
        resolve();
      };
    });
    if (kind === 'restarts') {
      await this.postgres.restart(this.done.restarts % 2 === 0 ? 'immediate' : 'fast');
    }
    this.done[kind] += 1;
  }
}
