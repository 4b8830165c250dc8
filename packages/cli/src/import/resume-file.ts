import { randomUUID } from 'node:crypto';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { fileError } from '../files/file-error.js';

/**
 * Names an import for as long as it is unfinished, so that running it again meets the same runs.
 * Losing it costs only time: what exists is skipped.
 */
export interface ResumeFile {
  id: string;
  isResumed: boolean;
  remove(): Promise<void>;
}

/** `subject` is whatever must be the same for it to be the same import. */
export async function openResumeFile(path: string, subject: string): Promise<ResumeFile> {
  const [earlierId, earlierSubject] = (await readFile(path, 'utf8').catch(() => '')).split('\n');
  const isResumed = earlierSubject === subject;
  const id = (isResumed && earlierId) || randomUUID();
  await writeFile(path, `${id}\n${subject}\n`, { mode: 0o600 }).catch((error: unknown) => {
    throw fileError('write', path, error);
  });
  return { id, isResumed, remove: () => rm(path, { force: true }) };
}
