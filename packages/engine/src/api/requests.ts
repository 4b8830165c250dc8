import { ProvisioError } from '@provisio/core';
import type { Request } from '../journal/request.js';
import { isRecord } from '../plan/values.js';
import { checkData, checkName, checkOptions } from './check-request.js';

export interface WaitOptions {
  /** `false`: resolve as soon as it is stored. */
  wait?: boolean;
  /** Stops the waiting, not the run. */
  signal?: AbortSignal;
}

export interface RunOptions extends WaitOptions {
  account: string;
  /** Submitting the same request again with this id gives the same run. Another is refused. */
  requestId?: string;
  /** The host's Drizzle transaction, on the same database. The call then never waits. */
  transaction?: { transaction: (...parameters: never[]) => unknown };
  /** It gives way to runs that are not. */
  bulk?: boolean;
}

export interface InputOptions extends RunOptions {
  /** A JSON merge patch of the account's input; for a new account, the input. */
  input?: object;
}

export interface DeleteOptions extends RunOptions {
  /** Only this resource, object or provider, and what depends on it. */
  target?: string;
}

export interface AdoptOptions extends InputOptions {
  resource: string;
  /** The service's id of the object. */
  remoteId: string;
  /** True by default: Provisio never deletes it. `false` does not override the config's `retain`. */
  retain?: boolean;
}

/** Every operation on an account, each giving a `Result`. */
export interface Operations<Result> {
  /** Makes the target, what it needs and what it triggers. What exists already is skipped. */
  create(target: string | readonly string[], options: InputOptions): Promise<Result>;
  /** Makes the account match its new input and today's wiring. */
  update(options: InputOptions): Promise<Result>;
  suspend(options: RunOptions): Promise<Result>;
  resume(options: RunOptions): Promise<Result>;
  delete(options: DeleteOptions): Promise<Result>;
  /** Reads every object, makes again what is missing, and puts back what was changed. */
  repair(options: RunOptions): Promise<Result>;
  adopt(options: AdoptOptions): Promise<Result>;
}

// `input` is let through everywhere, so that one object can serve for a create and its delete.
const OPTIONS = ['account', 'input', 'wait', 'signal', 'requestId', 'transaction', 'bulk'];

function inputOf({ input }: InputOptions): unknown {
  if (input === undefined || isRecord(input)) return checkData('input', input);
  throw new ProvisioError('invalid-input', 'input: expected an object.');
}

export function targetsOf(target: unknown): string[] {
  const targets: unknown[] = Array.isArray(target) ? target : [target];
  if (targets.length === 0) throw new ProvisioError('invalid-input', 'target: the list is empty.');
  return targets.map((each) => checkName('target', each));
}

/** Turns each call into a checked request for `carryOut`. */
export function operations<Result>(
  carryOut: (request: Request, options: RunOptions) => Promise<Result>,
): Operations<Result> {
  const ask = async (options: RunOptions, request: () => Request, known = OPTIONS) => {
    checkOptions(options, known);
    checkName('account', options.account);
    if (options.requestId !== undefined) checkName('requestId', options.requestId);
    return carryOut(request(), options);
  };
  return {
    create: (target, options) =>
      ask(options, () => ({
        operation: 'create',
        targets: targetsOf(target),
        input: inputOf(options),
      })),
    update: (options) => ask(options, () => ({ operation: 'update', input: inputOf(options) })),
    suspend: (options) => ask(options, () => ({ operation: 'suspend' })),
    resume: (options) => ask(options, () => ({ operation: 'resume' })),
    repair: (options) => ask(options, () => ({ operation: 'repair' })),
    delete: (options) => ask(options, () => deletionOf(options), [...OPTIONS, 'target']),
    adopt: (options) =>
      ask(options, () => adoptionOf(options), [...OPTIONS, 'resource', 'remoteId', 'retain']),
  };
}

function deletionOf({ target }: DeleteOptions): Request {
  return {
    operation: 'delete',
    target: target === undefined ? target : checkName('target', target),
  };
}

function adoptionOf(options: AdoptOptions): Request {
  const { resource, remoteId, retain = true } = options;
  return {
    operation: 'adopt',
    resource: checkName('resource', resource),
    id: checkName('remoteId', typeof remoteId === 'number' ? String(remoteId) : remoteId),
    deletable: !retain,
    input: inputOf(options),
  };
}
