import { and, desc, eq, sql } from 'drizzle-orm';
import { Statement, type Session } from '../connection/session.js';
import { providerStepChanges, providerSteps } from '../schema.js';
import { editedTriggers, json } from './fragments.js';

export interface DeclaredStep {
  provider: string;
  name: string;
  method: string;
  onSuccess: readonly string[];
  onFailure: readonly string[];
}

const untouched = sql`not s.edited and s.triggers_success = s.default_success
  and s.triggers_failure = s.default_failure`;

const DECLARE = new Statement(sql`
  insert into provisio.provider_steps as s (provider, step_name, method_name, triggers_success,
    triggers_failure, default_success, default_failure)
  select provider, name, method, "onSuccess", "onFailure", "onSuccess", "onFailure"
  from jsonb_to_recordset(${json('steps')})
    as given (provider text, name text, method text, "onSuccess" jsonb, "onFailure" jsonb)
  order by provider, name
  on conflict (provider, step_name) do update set method_name = excluded.method_name,
    triggers_success = case when ${untouched} then excluded.triggers_success else s.triggers_success end,
    triggers_failure = case when ${untouched} then excluded.triggers_failure else s.triggers_failure end,
    edited = not (${untouched}), default_success = excluded.default_success,
    default_failure = excluded.default_failure, updated_at = now()
  where (s.method_name, s.default_success, s.default_failure)
    <> (excluded.method_name, excluded.default_success, excluded.default_failure)`);

/** Stores what plugins and config declare. Triggers that were edited stay as they are. */
export async function declareSteps(session: Session, steps: DeclaredStep[]): Promise<void> {
  await session.run(DECLARE, { steps: JSON.stringify(steps) });
}

const EDITED = new Statement<{ triggers: string | null }>(
  sql`select ${editedTriggers} as triggers`,
);

export async function loadEditedTriggers(session: Session): Promise<string | null> {
  return (await session.run(EDITED))[0]?.triggers ?? null;
}

const LOCK = new Statement(sql`select pg_advisory_xact_lock(hashtext('provisio.steps'))`);

export interface StepEdit {
  provider: string;
  name: string;
  onSuccess: string[];
  onFailure: string[];
  /** False for a reset. */
  edited: boolean;
  /** For the record of changes. */
  change: unknown;
}

/** Edits go one at a time, so that two which are each fine cannot make a cycle between them. */
export function editStep(pool: Session, decide: (edited: string | null) => StepEdit) {
  return pool.transaction(async (session) => {
    await session.run(LOCK);
    const edit = decide(await loadEditedTriggers(session));
    const { onSuccess: triggersSuccess, onFailure: triggersFailure, edited } = edit;
    const defaults = edited
      ? {}
      : { defaultSuccess: triggersSuccess, defaultFailure: triggersFailure };
    await session.query((orm) =>
      orm
        .update(providerSteps)
        .set({ triggersSuccess, triggersFailure, edited, ...defaults, updatedAt: sql`now()` })
        .where(
          and(eq(providerSteps.provider, edit.provider), eq(providerSteps.stepName, edit.name)),
        ),
    );
    await session.query((orm) => orm.insert(providerStepChanges).values({ change: edit.change }));
  });
}

/** Newest first. */
export function listStepChanges(session: Session) {
  return session.query((orm) =>
    orm.select().from(providerStepChanges).orderBy(desc(providerStepChanges.id)),
  );
}

/** Every provider that has ever been loaded against this database. */
export async function knownProviders(session: Session): Promise<string[]> {
  const rows = await session.query((orm) =>
    orm.selectDistinct({ provider: providerSteps.provider }).from(providerSteps),
  );
  return rows.map(({ provider }) => provider);
}
