import { isDeepStrictEqual } from 'node:util';
import { Child } from '../processes/child.js';
import type { ServiceApi } from './process.js';

/** The loopback service, as the benchmark sees it. */
export class Service {
  /** How many effects have been counted and found right. */
  effects = 0;

  private constructor(
    readonly process: Child<ServiceApi>,
    readonly url: string,
  ) {}

  static async start(): Promise<Service> {
    const process = new Child<ServiceApi>(new URL('./process.js', import.meta.url));
    return new Service(process, await process.call('listen'));
  }

  /** Throws unless exactly these objects were made since the last check, each of them once. */
  async expectEffects(who: string, expected: Record<string, number>): Promise<void> {
    const { effects, repeats } = await this.process.call('takeTally');
    if (repeats > 0) throw new Error(`${who} made ${repeats} objects that were there already.`);
    if (!isDeepStrictEqual(effects, expected)) {
      throw new Error(`${who} made ${JSON.stringify(effects)}, not ${JSON.stringify(expected)}.`);
    }
    for (const count of Object.values(effects)) this.effects += count;
  }
}
