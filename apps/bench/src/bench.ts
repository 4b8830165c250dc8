import { createDatabase } from '@provisio/test-support';
import postgres from 'postgres';
import type { Entry } from './contestants/contestant.js';
import type { ContestantApi, Turn, TurnResult } from './contestants/process.js';
import { Child } from './processes/child.js';
import type { Service } from './service/service.js';
import type { Sizes } from './sizes.js';
import { effectsOf } from './workload.js';

export interface Database {
  url: string;
  sql: postgres.Sql;
}

/** A contestant that is running. */
export interface Entrant {
  process: Child<ContestantApi>;
  database: Database;
  startUpMs: number;
  /** By default one signup at a time, for the length of a turn. Throws if an effect is wrong. */
  takeTurn(turn?: Partial<Turn>): Promise<TurnResult>;
  leave(): Promise<void>;
}

export interface EntryOptions extends Partial<Entry> {
  name: Entry['name'];
  database?: Database;
  nodeOptions?: string[];
}

export interface Setting {
  sizes: Sizes;
  service: Service;
  serverUrl: string;
  /** Where Provisio's processes write their CPU profiles. */
  profileFolder: string | undefined;
}

/** What one measure works with. Everything that it starts here ends with it. */
export class Bench {
  readonly sizes: Sizes;
  readonly service: Service;
  private readonly cleanUps: (() => Promise<unknown>)[] = [];
  private profiles = 0;

  constructor(
    private readonly measure: string,
    private readonly setting: Setting,
  ) {
    this.sizes = setting.sizes;
    this.service = setting.service;
  }

  async newDatabase(): Promise<Database> {
    const { url, drop } = await createDatabase(this.setting.serverUrl);
    const sql = postgres(url, { max: 1, onnotice: () => {} });
    this.afterwards(() => sql.end().then(drop));
    return { url, sql };
  }

  /** Starts a contestant in a process of its own: by default through got, on a new database. */
  async enter({ database: given, nodeOptions = [], ...options }: EntryOptions): Promise<Entrant> {
    const { service, sizes } = this;
    const database = given ?? (await this.newDatabase());
    const entry: Entry = {
      client: 'got',
      serviceUrl: service.url,
      databaseUrl: database.url,
      ...options,
    };
    const module = new URL('./contestants/process.js', import.meta.url);
    const flags = ['--expose-gc', ...nodeOptions, ...this.profiling(entry)];
    const process = new Child<ContestantApi>(module, flags);
    this.afterwards(() => process.stop());
    return {
      process,
      database,
      startUpMs: await process.call('open', entry),
      async takeTurn({ job = { is: 'signup' }, atOnce = 1, ...limits }: Partial<Turn> = {}) {
        const turn = { job, atOnce, accounts: atOnce, forMs: sizes.turnMs, ...limits };
        const result = await process.call('takeTurn', turn);
        await service.expectEffects(entry.name, effectsOf(job, result.accounts));
        return result;
      },
      leave: () => process.call('close').then(() => process.stop()),
    };
  }

  /**
   * Measures each subject once a round, after a round that only warms up. Each round begins with
   * another subject, so that none always inherits the same neighbour's checkpoint or vacuum.
   */
  async interleave<Name extends string, Subject, Result>(
    subjects: Record<Name, Subject>,
    measure: (subject: Subject) => Promise<Result>,
  ): Promise<Record<Name, Result[]>> {
    const names = Object.keys(subjects) as Name[];
    const results = {} as Record<Name, Result[]>;
    for (let round = 0; round <= this.sizes.rounds; round++) {
      const first = round % names.length;
      for (const name of [...names.slice(first), ...names.slice(0, first)]) {
        const result = await measure(subjects[name]);
        if (round > 0) (results[name] ??= []).push(result);
      }
    }
    return results;
  }

  afterwards(cleanUp: () => Promise<unknown>): void {
    this.cleanUps.push(cleanUp);
  }

  async close(): Promise<void> {
    for (const cleanUp of this.cleanUps.toReversed()) await cleanUp();
  }

  private profiling({ name }: Entry): string[] {
    const folder = this.setting.profileFolder;
    if (!folder || name !== 'provisio') return [];
    const file = `${this.measure}-${++this.profiles}.cpuprofile`;
    return ['--cpu-prof', `--cpu-prof-dir=${folder}`, `--cpu-prof-name=${file}`];
  }
}
