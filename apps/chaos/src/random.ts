import { createHash } from 'node:crypto';

/** A repeatable stream of choices. Each purpose has its own, so that one cannot shift another. */
export class Random {
  private drawn = 0;

  constructor(
    private readonly seed: number,
    private readonly purpose: string,
  ) {}

  /** From `least` up to, but not including, `limit`. */
  between(least: number, limit: number): number {
    const digest = createHash('md5').update(`${this.seed} ${this.purpose} ${this.drawn++}`);
    return least + (digest.digest().readUInt32BE() / 2 ** 32) * (limit - least);
  }

  chance(probability: number): boolean {
    return this.between(0, 1) < probability;
  }

  below(limit: number): number {
    return Math.floor(this.between(0, limit));
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)] as Item;
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const ranked = items.map((item) => ({ item, rank: this.between(0, 1) }));
    return ranked.sort((a, b) => a.rank - b.rank).map(({ item }) => item);
  }
}
