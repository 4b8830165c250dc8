import { HttpError, StepError, type Classify, type StepContext, z } from '@provisio/core';
import { lookUp } from './api.js';

const OVERWRITTEN = 204;

const classify: Classify = ({ status }) => {
  if (status === 412) return { outcome: 'conflict', message: 'it already exists.' };
  if (status !== OVERWRITTEN) return undefined;
  const message = 'someone else made it a moment ago, and RabbitMQ overwrote its settings.';
  return { outcome: 'conflict', message };
};

/**
 * Creates an object with PUT, which would overwrite one that exists. `If-None-Match` prevents that
 * but is undocumented, so this looks first too. If an object still gets in between and is
 * overwritten, it is written again as `unmarked`, so that it is never taken for ours and deleted.
 */
export async function createOnly(
  { http, log }: Pick<StepContext, 'http' | 'log'>,
  path: string[],
  json: object,
  unmarked?: object,
): Promise<void> {
  if ((await lookUp(http, path, z.object({}))) !== undefined) {
    throw new StepError('conflict', `${path.join('/')} already exists.`);
  }
  try {
    await http.put(path, { json, headers: { 'if-none-match': '*' }, classify });
  } catch (error) {
    if (error instanceof HttpError && error.status === OVERWRITTEN) {
      log.error({ path }, error.message);
      if (unmarked) await http.put(path, { json: unmarked });
    }
    throw error;
  }
}
