import { fork } from 'node:child_process';

type Methods<Api> = { [Name in keyof Api]: (parameter: never) => unknown };

interface Question {
  id: number;
  method: string;
  parameter: unknown;
}

interface Answer {
  id: number;
  result?: unknown;
  error?: string;
}

/** A process whose methods, given there to `answerParent`, can be called from here. */
export class Child<Api extends Methods<Api>> {
  private readonly process;
  private readonly ended: Promise<unknown>;
  private readonly waiting = new Map<number, (answer: Omit<Answer, 'id'>) => void>();
  private lastId = 0;

  constructor(module: URL, nodeOptions: string[] = []) {
    // These would point DBOS at another database, or have it export traces.
    const variables = Object.entries(process.env).filter(([name]) => !/^(DBOS|OTEL)_/.test(name));
    const env = Object.fromEntries(variables);
    this.process = fork(module, { execArgv: nodeOptions, env, stdio: ['ignore', 2, 2, 'ipc'] });
    this.process.on('message', (answer: Answer) => this.waiting.get(answer.id)?.(answer));
    this.ended = new Promise((resolve) => this.process.once('exit', resolve));
    void this.ended.then(() => {
      for (const settle of this.waiting.values()) settle({ error: 'Its process ended.' });
    });
  }

  async call<Name extends keyof Api & string>(
    method: Name,
    ...[parameter]: Parameters<Api[Name]>
  ): Promise<Awaited<ReturnType<Api[Name]>>> {
    const id = ++this.lastId;
    const { result, error } = await new Promise<Omit<Answer, 'id'>>((settle) => {
      this.waiting.set(id, settle);
      this.process.send({ id, method, parameter } satisfies Question, (failure) => {
        if (failure) settle({ error: failure.message });
      });
    });
    this.waiting.delete(id);
    if (error !== undefined) throw new Error(`${method} failed: ${error}`);
    return result as Awaited<ReturnType<Api[Name]>>;
  }

  /** Lets it exit by itself, so that it writes its profile. */
  async stop(): Promise<void> {
    if (this.process.connected) this.process.disconnect();
    await this.ended;
  }

  async kill(): Promise<void> {
    this.process.kill('SIGKILL');
    await this.ended;
  }
}

/** The child's side. It exits when its parent lets go of it, or dies. */
export function answerParent<Api extends Methods<Api>>(api: Api): void {
  process.once('disconnect', () => process.exit());
  process.on('message', async ({ id, method, parameter }: Question) => {
    const answer: Answer = { id };
    try {
      answer.result = await api[method as keyof Api](parameter as never);
    } catch (error) {
      answer.error = (error as Error).stack ?? String(error);
    }
    if (process.connected) process.send?.(answer);
  });
}
