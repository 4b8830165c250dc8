import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Setup } from './host.js';

/** Worker processes. One that ends is replaced, as a supervisor would do. */
export class Fleet {
  /** Workers that ended without being told to. */
  crashes = 0;
  private readonly workers = new Set<ChildProcess>();
  private readonly disturbed = new Set<ChildProcess>();
  private readonly thaws: Promise<void>[] = [];
  private isStopping = false;

  constructor(private readonly setup: Setup) {}

  start(size: number): void {
    this.isStopping = false;
    while (this.workers.size < size) this.addWorker();
  }

  /** The worker with this process id, unless it is frozen or dying. */
  healthy(id: number): ChildProcess | undefined {
    return [...this.workers].find((worker) => worker.pid === id && !this.disturbed.has(worker));
  }

  kill(worker: ChildProcess): void {
    this.disturbed.add(worker);
    worker.kill('SIGKILL');
  }

  freeze(worker: ChildProcess, forMs: number): void {
    this.disturbed.add(worker);
    worker.kill('SIGSTOP');
    const thaw = () => {
      worker.kill('SIGCONT');
      this.disturbed.delete(worker);
    };
    this.thaws.push(sleep(forMs).then(thaw));
  }

  async stop(signal: 'SIGTERM' | 'SIGKILL'): Promise<void> {
    if (signal === 'SIGTERM') await Promise.all(this.thaws);
    this.isStopping = true;
    const exits = [...this.workers].map((worker) => once(worker, 'exit'));
    for (const worker of this.workers) worker.kill(signal);
    await Promise.all(exits);
  }

  private addWorker(): void {
    const script = new URL('worker.js', import.meta.url);
    const worker = fork(script, [JSON.stringify(this.setup)]);
    this.workers.add(worker);
    worker.once('exit', (_, signal) => {
      this.workers.delete(worker);
      const wasTold = this.disturbed.delete(worker) || this.isStopping;
      if (!wasTold || signal === null) this.crashes += 1;
      if (!this.isStopping) this.addWorker();
    });
  }
}
