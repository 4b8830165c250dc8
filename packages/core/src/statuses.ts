// The one list of each set of statuses.

/** Provisio starts a `reconcile` itself, for what a worker made after losing its lease. */
export const OPERATIONS = [
  'create',
  'update',
  'suspend',
  'resume',
  'delete',
  'repair',
  'adopt',
  'reconcile',
] as const;

export const RUN_STATUSES = [
  'queued',
  'running',
  'waiting',
  'needs-attention',
  'succeeded',
  'rolled-back',
  'superseded',
] as const;

export const ACCOUNT_STATUSES = [
  'provisioning',
  'active',
  'suspended',
  'rolled-back',
  'deleted',
  'needs-attention',
] as const;
