/** As much of an AbortSignal as a session uses. */
export interface Abortable {
  readonly aborted: boolean;
  addEventListener(type: 'abort', listener: () => void): void;
  removeEventListener(type: 'abort', listener: () => void): void;
}

/**
 * Stands for an AbortSignal until a plugin asks for a real one. On Node 20 those are costly to make
 * and to collect, and most calls never use theirs.
 */
export class LightSignal implements Abortable {
  aborted = false;
  private listeners: (() => void)[] = [];
  private controller: AbortController | undefined;

  get real(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.aborted) this.controller.abort();
    return this.controller.signal;
  }

  addEventListener(_: 'abort', listener: () => void): void {
    this.listeners.push(listener);
  }

  removeEventListener(_: 'abort', listener: () => void): void {
    this.listeners = this.listeners.filter((each) => each !== listener);
  }

  abort(): void {
    this.aborted = true;
    this.controller?.abort();
    for (const listener of this.listeners.splice(0)) listener();
  }
}
