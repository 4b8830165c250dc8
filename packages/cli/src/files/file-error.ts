import { messageOf, Refusal } from '../refusal.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EBUSY: 'another program has it open',
};

export function fileError(verb: 'read' | 'write', name: string, cause: unknown): Refusal {
  const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause);
  return new Refusal('invalid-input', `Cannot ${verb} ${name}: ${reason}.`, undefined, { cause });
}
