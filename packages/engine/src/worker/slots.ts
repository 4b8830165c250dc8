/** Bulk runs leave the rest of a worker's room to live ones. */
const BULK_SHARE = 0.75;

/** Counts a worker's slots that are in use or spoken for. */
export class Slots {
  private used = 0;
  private usedByBulk = 0;
  private readonly mostBulk: number;

  constructor(private readonly concurrency: number) {
    this.mostBulk = Math.max(1, Math.floor(concurrency * BULK_SHARE));
  }

  room(bulk: boolean): number {
    const free = this.concurrency - this.used;
    return Math.max(0, bulk ? Math.min(free, this.mostBulk - this.usedByBulk) : free);
  }

  /** Takes `all` slots, `bulk` of them for bulk runs. Negative numbers give them back. */
  count(all: number, bulk: number): void {
    this.used += all;
    this.usedByBulk += bulk;
  }
}
