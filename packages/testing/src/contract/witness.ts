import type { Leftover } from '@provisio/engine';
import type { RemoteObject } from '@provisio/stand-in';
import { ADVICE } from './advice.js';
import { describeDifferences, differences, show } from './differences.js';
import type { Rig } from './rig.js';
import { ensure } from './rule.js';

const isSame = (one: RemoteObject) => (other: RemoteObject) =>
  one.type === other.type && one.id === other.id;

export function ensureUntouched(others: RemoteObject[], now: RemoteObject[], mend?: string): void {
  for (const other of others) {
    const what = `Someone else's ${other.type} ${other.id}`;
    const current = now.find(isSame(other));
    ensure(current, `${what} was deleted.`, mend);
    const found = differences(other.data, current.data);
    ensure(found.length === 0, `${what} was changed: ${describeDifferences(found)}.`, mend);
  }
}

/** Judges one resource of one account by what the service holds. */
export class Witness {
  /** The service's objects before the account had any. */
  private atStart: RemoteObject[] = [];
  /** The same, once the dependencies were made. */
  private ground: RemoteObject[] = [];
  private mayLeaveObjects = false;

  constructor(
    private readonly rig: Rig,
    private readonly type: string,
    private readonly isRemote: boolean,
  ) {}

  async noteStart(): Promise<void> {
    this.mayLeaveObjects = false;
    this.atStart = this.ground = await this.objects();
  }

  async noteDependencies(): Promise<void> {
    this.ground = await this.objects();
  }

  /** These are someone else's, and are left out of `held`. */
  disregard(objects: RemoteObject[]): void {
    this.ground = [...this.ground, ...objects];
  }

  /** Says that the suite itself has put an object there which the account will not remove. */
  expectLeftovers(): void {
    this.mayLeaveObjects = true;
  }

  async objects(): Promise<RemoteObject[]> {
    return structuredClone(await this.rig.service.objects());
  }

  /** The service's objects of this resource that have come since its dependencies were made. */
  async held(): Promise<RemoteObject[]> {
    const ofType = (await this.objects()).filter(({ type }) => type === this.type);
    return ofType.filter((object) => !this.ground.some(isSame(object)));
  }

  async ensureHeld(expected: 0 | 1, when: string, mend?: string): Promise<void> {
    if (!this.isRemote) return;
    const held = await this.held();
    ensure(
      held.length === expected,
      `${when}, the service should hold ${expected} new "${this.type}" and holds ${held.length}: ${show(held.map(({ id }) => id))}.`,
      mend,
    );
  }

  /** The service must be as it was at the start, but for what is reported. */
  async ensureRestored(leftBehind: Leftover[]): Promise<void> {
    const now = await this.objects();
    ensureUntouched(this.atStart, now, ADVICE.byId);
    const strays = now
      .filter((object) => !this.atStart.some(isSame(object)))
      .filter(
        ({ type }) => !leftBehind.some(({ resource }) => resource === `${this.rig.id}.${type}`),
      );
    ensure(
      this.mayLeaveObjects || strays.length === 0,
      `The account is deleted, and the service still holds ${show(strays)}.`,
      ADVICE.leftovers,
    );
  }
}
