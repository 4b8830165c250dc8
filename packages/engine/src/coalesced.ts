/** Runs `work` once at a time. Asking during a run causes one more. It never rejects. */
export class Coalesced {
  private running: Promise<void> | undefined;
  private isAsked = false;

  constructor(
    private readonly work: () => Promise<unknown>,
    private readonly onError: (error: unknown) => void = () => {},
  ) {}

  readonly ask = (): void => {
    this.isAsked = true;
    this.running ??= this.drain();
  };

  async idle(): Promise<void> {
    await this.running;
  }

  private async drain(): Promise<void> {
    while (this.isAsked) {
      // Lets the asks of one turn of the event loop share a run.
      await new Promise(setImmediate);
      this.isAsked = false;
      await this.work().catch(this.onError);
    }
    this.running = undefined;
  }
}
