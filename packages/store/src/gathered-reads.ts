const MOST_IN_A_READ = 64;

/** Joins the reads by id that are asked for at one moment, as after a claim, into one query. */
export class GatheredReads<Row extends { id: string }> {
  private gathering: { ids: string[]; rows: Promise<Row[]> } | undefined;

  constructor(private readonly load: (ids: string[]) => Promise<Row[]>) {}

  async read(id: string): Promise<Row | undefined> {
    if (!this.gathering || this.gathering.ids.length === MOST_IN_A_READ) {
      const ids: string[] = [];
      const rows = Promise.resolve().then(() => {
        if (this.gathering?.ids === ids) this.gathering = undefined;
        return this.load(ids);
      });
      this.gathering = { ids, rows };
    }
    this.gathering.ids.push(id);
    return (await this.gathering.rows).find((row) => row.id === id);
  }
}
