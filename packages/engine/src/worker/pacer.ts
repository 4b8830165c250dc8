const STARTS_IN_A_TURN = Number(process.env.K ?? 4);

/**
 * Starts a few runs in each turn of the event loop. With time to spare, turns are short and nobody
 * waits. Without, the runs that have begun get the CPU first: hundreds that all advance at once end
 * no sooner, and keep their requests in memory for long enough to make collecting them costly.
 */
export class Pacer {
  private readonly waiting: (() => void)[] = [];
  private started = 0;

  /** Undefined when the run may start now. */
  turn(): Promise<void> | undefined {
    if (this.started === STARTS_IN_A_TURN)
      return new Promise((resolve) => this.waiting.push(resolve));
    if (this.started++ === 0) setImmediate(this.next);
  }

  private readonly next = (): void => {
    const starting = this.waiting.splice(0, STARTS_IN_A_TURN);
    this.started = starting.length;
    if (this.started > 0) setImmediate(this.next);
    for (const start of starting) start();
  };
}
