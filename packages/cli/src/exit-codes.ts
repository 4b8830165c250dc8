import type { RunStatus } from '@provisio/engine';

export const EXIT = { ok: 0, failed: 1, usage: 2, needsAttention: 3 } as const;

export function exitCodeOf(status: RunStatus): number {
  if (status === 'needs-attention') return EXIT.needsAttention;
  return status === 'rolled-back' || status === 'superseded' ? EXIT.failed : EXIT.ok;
}
