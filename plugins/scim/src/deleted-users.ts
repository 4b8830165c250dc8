import { createHash } from 'node:crypto';
import { StepError } from '@provisio/core';
import {
  deleteObject,
  fetchObject,
  isUnsupported,
  type ScimObject,
  type Service,
} from './endpoint.js';
import { modify, requireObject, type Change } from './modify.js';
import { search } from './search.js';
import { emailsOf, isActive } from './user-attributes.js';

// Where a delete only deactivates, the user stays and keeps its name. We mark it as deleted by us,
// which tells it from a suspended user and from anyone else's. When the name is wanted again, the
// marked user is renamed, never revived: the name's next holder may be another person.

const DELETED = 'provisio-deleted-';

export const isDeletedByUs = (user: ScimObject) =>
  !isActive(user) && (user.externalId?.startsWith(DELETED) ?? false);

/** Emails too, since services hold them unique as well. Safe to repeat. */
function freeName(service: Service, user: ScimObject): Promise<ScimObject> {
  const prefix = `deleted-${createHash('sha256').update(user.id).digest('hex').slice(0, 8)}-`;
  const moved = (name: string) => (name.startsWith(prefix) ? name : prefix + name);
  const changes: Change[] = [{ path: ['userName'], value: moved(String(user.userName)) }];
  const emails = emailsOf(user);
  if (emails.some(({ value }) => value !== moved(value))) {
    const value = emails.map((email) => ({ ...email, value: moved(email.value) }));
    changes.push({ path: ['emails'], value });
  }
  return modify(service, 'Users', user, changes);
}

const hasOutcome = (error: unknown, code: StepError['code']): error is StepError =>
  error instanceof StepError && error.code === code;

/** Runs a write that takes `userName`, once more if a user that we deleted had to make way. */
export async function takingName<Result>(
  service: Service,
  userName: string,
  write: () => Promise<Result>,
): Promise<Result> {
  try {
    return await write();
  } catch (error) {
    if (!hasOutcome(error, 'conflict')) throw error;
    const holder = (await search(service, 'Users', 'userName', userName)).find(isDeletedByUs);
    // Lists may lag, and the user may have been reactivated by hand since.
    const current = holder && (await fetchObject(service, 'Users', holder.id));
    if (!current || !isDeletedByUs(current)) throw error;
    await freeName(service, current);
    return write();
  }
}

export async function deleteUser(service: Service, id: string, key: string) {
  if (service.config.renameBeforeDelete) {
    const user = await fetchObject(service, 'Users', id);
    if (user) await freeNameUnlessFrozen(service, user);
  }
  const kept = await deleteObject(service, 'Users', id).catch((error: unknown) => {
    if (!isUnsupported(error)) throw error;
    return fetchObject(service, 'Users', id);
  });

  const leftBehind = `The service only deactivates: user ${id} and its data remain there.`;
  if (service.config.renameBeforeDelete && !(kept && isActive(kept))) return { leftBehind };
  if (!kept) return undefined;

  let marked: ScimObject;
  try {
    marked = await modify(service, 'Users', kept, [
      { path: ['externalId'], value: DELETED + key },
      { path: ['active'], value: false },
    ]);
  } catch (error) {
    if (isActive(kept) || !hasOutcome(error, 'refused')) throw error;
    marked = kept;
  }
  if (isActive(marked)) {
    throw new StepError('refused', `The service neither deletes nor deactivates user ${id}.`);
  }
  if (isDeletedByUs(marked)) return { leftBehind };
  return { leftBehind: `${leftBehind} Its name stays taken; see the "renameBeforeDelete" option.` };
}

/** A service that freezes inactive users must not keep a suspended one from being deleted. */
async function freeNameUnlessFrozen(service: Service, user: ScimObject): Promise<void> {
  try {
    await freeName(service, user);
  } catch (error) {
    if (isActive(user) || !hasOutcome(error, 'refused')) throw error;
    const thawed = await modify(service, 'Users', user, [{ path: ['active'], value: true }]);
    try {
      await freeName(service, thawed);
    } finally {
      const current = await requireObject(service, 'Users', user.id);
      await modify(service, 'Users', current, [{ path: ['active'], value: false }]);
    }
  }
}
