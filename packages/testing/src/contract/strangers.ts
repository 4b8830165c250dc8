import type { Unchecked } from '@provisio/core';
import { newWord, type Trial } from './trial.js';
import type { Context } from './watched-plugin.js';

/** Other people's objects of the resource under test. The plugin makes them, under keys of theirs. */
export class Strangers {
  private readonly planted: Partial<Context>[] = [];

  constructor(
    private readonly trial: Trial,
    private readonly like: { raw: object; needs: Unchecked },
  ) {}

  get count(): number {
    return this.planted.length;
  }

  /** False if the schema or the service does not take these changes to the account's input. */
  async plant(changes: object): Promise<boolean> {
    const { trial, like } = this;
    const { data: input, error } = trial.resource.input.safeParse({ ...like.raw, ...changes });
    if (error) return false;
    const key = newWord();
    const context = { input, needs: like.needs, key, callKey: key };
    const { result, failed } = await trial.call('create', context);
    if (failed) return false;
    this.planted.push({ input, needs: like.needs, key, state: trial.resource.state.parse(result) });
    return true;
  }

  /** The last first. The calls that a report would show are kept. */
  async remove(count = this.count): Promise<void> {
    const { proxy } = this.trial.rig;
    const { calls } = proxy;
    for (const context of this.planted.splice(this.count - count).reverse())
      await this.trial.call('delete', context);
    proxy.calls = calls;
  }
}
