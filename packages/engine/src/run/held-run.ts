import type { Span } from '@opentelemetry/api';
import { decode, loadAccount, type Document, type Session } from '@provisio/store/internal';
import type { JournalEvent, RunEventBody } from '../journal/events.js';
import { Progress, type StepProgress } from '../journal/progress.js';
import type { Message, Request } from '../journal/request.js';
import type { PlanningContext } from '../plan/context.js';
import { messageOf } from '../problem.js';
import type { Vault } from '../secrets/vault.js';
import type { MethodCall } from '../steps/method-call.js';
import { providerOf, type Binding } from '../wiring/binding.js';
import { bindingName } from '../wiring/wiring.js';
import { Batch, type Records } from './batch.js';
import { JournalWriter, type Lease } from './journal-writer.js';
import type { Services } from './services.js';
import { signalsOf } from './stored-account.js';

export interface Claim extends Lease {
  /** With its secrets masked, until the run has been opened. */
  request: Request;
  /** The stored request. Absent when this process submitted the run and `request` is whole. */
  sealed?: Document;
  vault: Vault;
  providers: string[];
  bulk: boolean;
  inbox: Document[];
  createdAt: number;
  /** The first claim of the account's first run: nothing about either is stored yet. */
  isFresh: boolean;
}

/** A run in this worker's memory. Every change to it goes to the journal too. */
export class HeldRun {
  readonly id: string;
  readonly account: string;
  readonly bulk: boolean;
  readonly vault: Vault;
  readonly writer: JournalWriter;
  readonly span: Span;
  readonly calls = new Set<MethodCall>();
  request: Request;
  progress = new Progress();
  /** Set when the run is opened. */
  context!: PlanningContext;
  inbox: Document[];
  isStopping = false;
  /** Tells the runner that something has changed. */
  wake = () => {};

  constructor(
    readonly services: Services,
    readonly claim: Claim,
  ) {
    ({ id: this.id, account: this.account, bulk: this.bulk, vault: this.vault } = claim);
    ({ request: this.request, inbox: this.inbox } = claim);
    const { id: run, account } = claim;
    const { operation } = claim.request;
    this.span = services.telemetry.startSpan(`provisio ${operation}`, {
      'provisio.account': account,
      'provisio.run': run,
    });
    this.writer = new JournalWriter(services.store, this.vault, claim, {
      committed: (events, inbox) => {
        services.listeners.publish({ run, account, operation }, events);
        if (!inbox) return;
        this.inbox = inbox;
        this.wake();
      },
      isCalling: () => this.calls.size > 0,
      lost: (cause) => {
        const error = cause === undefined ? undefined : this.vault.redact(messageOf(cause));
        services.logger[error ? 'error' : 'warn'](
          { account, run, error },
          'This worker has lost the run.',
        );
        this.wake();
      },
    });
  }

  /** Whether an unread message asks the run to end. */
  get isAskedToEnd(): boolean {
    const unread = this.inbox.slice(this.writer.read).map((message) => decode<Message>(message));
    return unread.some(({ type }) => type === 'cancel' || type === 'stop');
  }

  /** Whether no new call should leave. */
  get mustPause(): boolean {
    const { failure, stage } = this.progress;
    return this.isStopping || (failure !== undefined && stage === 'apply');
  }

  bindingOf({ plan, change }: StepProgress): Binding {
    const { wiring } = this.services;
    const object = this.context.objects.get(plan.key ?? change?.key);
    if (object) return wiring.bindingOf(object);
    const name = plan.resource;
    if (change?.type)
      return wiring.bindingOf({ name, provider: providerOf(name), type: change.type });
    return wiring.binding(bindingName(name));
  }

  record(event: JournalEvent, records: Records = {}): void {
    this.progress.apply(event);
    this.writer.batch.events.push(event);
    this.amend(records);
  }

  note(event: RunEventBody, records?: Records): void {
    this.record(Object.assign({ at: this.services.clock.now() }, event), records);
  }

  amend(records: Records): void {
    if (!records.puts?.length && !records.drops?.length) return;
    this.writer.batch.addRecords(records, this.context.objects);
    this.remember(records);
  }

  /** False when `work` chose to write nothing. */
  async transact(
    work: (session: Session) => Promise<(Records & { event: JournalEvent }) | undefined>,
  ) {
    let outcome: Awaited<ReturnType<typeof work>>;
    await this.writer.transact(async (session) => {
      outcome = await work(session);
      if (!outcome) return undefined;
      const batch = new Batch();
      batch.events.push(outcome.event);
      batch.addRecords(outcome, this.context.objects);
      return batch;
    });
    if (!outcome) return false;
    this.progress.apply(outcome.event);
    this.remember(outcome);
    return true;
  }

  async loadSignals(): Promise<void> {
    const row = await loadAccount(this.services.store.general, this.account);
    for (const [name, payload] of signalsOf(row, this.vault))
      this.context.signals.set(name, payload);
  }

  private remember({ puts, drops }: Records): void {
    if (puts) for (const object of puts) this.context.objects.put(object);
    if (drops) for (const object of drops) this.context.objects.drop(object);
  }
}
