import type { Offer } from '../config/dispatcher.js';

export interface Delivery {
  offer: Offer;
  /** Tells the dispatcher that the worker is through with it. */
  done(): void;
}

/** What a dispatcher has delivered to this worker, waiting for room. */
export class Offers {
  private readonly live: Delivery[] = [];
  private readonly bulk: Delivery[] = [];
  private lastDeliveredAt = -Infinity;

  get size(): number {
    return this.live.length + this.bulk.length;
  }

  add(offer: Offer): Promise<void> {
    this.lastDeliveredAt = performance.now();
    return new Promise((done) => {
      const line = offer.bulk ? this.bulk : this.live;
      if (offer.overdue) line.unshift({ offer, done });
      else line.push({ offer, done });
    });
  }

  /** Removes as many as fit, live ones first. */
  next(most: number, mostBulk: number): Delivery[] {
    const live = this.live.splice(0, most);
    return [...live, ...this.bulk.splice(0, Math.min(mostBulk, most - live.length))];
  }

  /** Whether the dispatcher is evidently at work. */
  areComing(withinMs: number): boolean {
    return this.size > 0 || performance.now() - this.lastDeliveredAt < withinMs;
  }
}
