import { ProvisioError, type Plugin, type Unchecked } from '@provisio/core';
import { unknownName } from '@provisio/core/internal';
import { buildProvider } from '../build-provider.js';
import { ADVICE } from './advice.js';
import { chooseDatabase } from './database.js';
import { describeCall } from './faults.js';
import type { ContractOptions } from './options.js';
import { startRig, type Rig } from './rig.js';
import { Breach, type Rule, type Subject } from './rule.js';
import { ACTION_RULES, RULES } from './rules/index.js';
import { Trial } from './trial.js';
import { asResource, asTested } from './watched-plugin.js';

export interface Check {
  type: string;
  rule: Rule;
  subject: Subject;
}

const MOST_CALLS_SHOWN = 30;
const UNIQUE_HINT =
  'It cannot be deleted, so it may have met what an earlier check left. Put `unique` in its name: `input: ({ unique }) => ({ … })`.';
const RULE_NAMES: string[] = [...RULES, ...ACTION_RULES].map(({ name }) => name);

function checkSample(name: string, { resource, sample }: Subject): void {
  const refuse = (why: string) => new ProvisioError('invalid-config', `samples: ${name} ${why}.`);
  if (!sample) throw refuse('has none, and every resource needs one');
  for (const [rule, reason] of Object.entries(sample.without ?? {})) {
    if (!RULE_NAMES.includes(rule)) throw unknownName('rule', rule, RULE_NAMES, name);
    if (typeof reason !== 'string' || !reason) throw refuse(`needs a reason to go without ${rule}`);
  }
  if (sample.update && !resource.update && !resource.immutable && !sample.without?.update) {
    throw refuse('has an update, but the resource has no update method');
  }
}

/** The checks that apply to a plugin, and the running of them. It knows no test runner. */
export class Suite {
  readonly checks: Check[] = [];
  /** What does not apply, each with its reason. */
  readonly omissions: string[] = [];
  private rig: Promise<Rig> | undefined;

  constructor(
    private readonly plugin: Plugin,
    private readonly options: ContractOptions<Unchecked>,
  ) {
    const { samples = {}, container, config, database } = options;
    chooseDatabase(database);
    // The service, and so the config, may not exist yet. Only a provider class would notice.
    const early = plugin.config?.safeParse(config ?? options.service?.config).data ?? {};
    const { resources, actions } = buildProvider(plugin, early, container);
    const known = Object.keys({ ...resources, ...actions });
    for (const type of Object.keys(samples)) {
      if (!known.includes(type)) throw unknownName('resource', type, known, 'samples');
    }
    for (const [type, resource] of Object.entries(resources)) {
      const sample = samples[type] as Subject['sample'];
      this.add(type, { resource: asTested(resource, sample), sample }, RULES);
    }
    for (const [type, action] of Object.entries(actions)) {
      const sample = samples[type];
      if (action.local) this.omit(type, 'every rule', 'it is local, and calls no service');
      else if (!sample) this.omit(type, 'every rule', 'the action has no sample');
      else this.add(type, { resource: asResource(action), sample }, ACTION_RULES);
    }
  }

  start(): Promise<Rig> {
    return (this.rig ??= startRig(this.plugin, this.options));
  }

  async run({ type, rule, subject }: Check): Promise<void> {
    const trial = new Trial(await this.start(), type, subject.sample);
    try {
      await trial.begin();
      await rule.check(trial, subject);
      await trial.end();
      for (const note of trial.notes) this.omit(type, rule.name, note);
    } catch (cause) {
      const message = report(trial, rule, cause);
      await trial.abandon().catch(() => {});
      if (typeof this.options.service === 'function') await this.stop();
      throw new Error(message, { cause });
    }
  }

  async stop(): Promise<void> {
    const rig = await this.rig?.catch(() => {});
    this.rig = undefined;
    await rig?.close();
  }

  private add(type: string, subject: Subject, rules: readonly Rule[]): void {
    checkSample(`${this.plugin.id}.${type}`, subject);
    for (const rule of rules) {
      const reason = subject.sample.without?.[rule.name] ?? rule.unless?.(subject);
      if (reason) this.omit(type, rule.name, reason);
      else this.checks.push({ type, rule, subject });
    }
  }

  private omit(type: string, rule: string, reason: string): void {
    this.omissions.push(`${this.plugin.id}.${type}, ${rule}: ${reason}`);
  }
}

function adviceOn(cause: unknown): string | undefined {
  if (cause instanceof Breach) return cause.mend;
  return cause instanceof ProvisioError && cause.issues ? ADVICE.sample : undefined;
}

function report({ name, rig, isDeletable, sample }: Trial, rule: Rule, cause: unknown): string {
  const { calls } = rig.proxy;
  const lines = calls.slice(0, MOST_CALLS_SHOWN).map(describeCall);
  if (calls.length > lines.length) lines.push(`and ${calls.length - lines.length} more`);
  const needsUnique = !isDeletable && RULES.includes(rule) && typeof sample.input === 'object';
  return [
    `${name} breaks the rule "${rule.name}": it ${rule.says}.`,
    cause instanceof Error ? cause.message : String(cause),
    `The calls:\n  ${lines.join('\n  ') || 'none'}`,
    `To mend it: ${adviceOn(cause) ?? rule.mend}`,
    ...(needsUnique ? [UNIQUE_HINT] : []),
  ].join('\n\n');
}
