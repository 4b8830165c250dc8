import 'reflect-metadata';

export { ProvisioError } from '@provisio/core';
export type { TreeNode } from '@provisio/core/internal';
export type {
  Account,
  AccountFilter,
  AccountResource,
  AccountStatus,
  AccountSummary,
} from './api/accounts.js';
export type { AccountDrift } from './api/drift.js';
export type { FeedPage } from './api/feed.js';
export type { CheckReport, ProviderInfo } from './api/inspector.js';
export type { AdoptOptions, DeleteOptions, InputOptions, RunOptions } from './api/requests.js';
export type { Leftover, Run, RunStatus, RunStep } from './api/run-view.js';
export type { Page, RunFilter } from './api/runs.js';
export type { SignalOptions } from './api/signals.js';
export type { ProviderStep } from './api/steps.js';
export type { ResolveOptions } from './api/ways-out.js';
export type { ProvisioConfig, ResourceConfig } from './config/config.js';
export { defineConfig } from './config/define-config.js';
export { createProvisio } from './create-provisio.js';
export type { ProvisioEvent } from './observe/public-events.js';
export type { Plan, PlanStep } from './plan/dry-run.js';
export type { Problem } from './problem.js';
export type { Provisio } from './provisio.js';
export { transactionToken } from './steps/step-context.js';
export type { Dispatcher } from './worker/dispatcher.js';
