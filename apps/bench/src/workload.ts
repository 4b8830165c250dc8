/** What every contestant sends, to `POST /<type>`. */
export interface Body {
  name: string;
  email: string;
  /** The ownership marker. */
  ref: string;
  parents: string[];
}

export interface Made extends Body {
  id: string;
}

/** One signup: each type of object, and those that it needs. */
export const SIGNUP = {
  user: [],
  customer: ['user'],
  subscription: ['customer'],
  token: ['customer'],
  record: ['token'],
  verify: ['subscription', 'record'],
} as const;

/** The most resources that `Job.parts` can ask for. */
export const MOST_PARTS = 500;

/** What to do for each account. Only Provisio is asked for anything but a signup. */
export type Job =
  | { is: 'signup' }
  /** Make the user and the customer, then wait for a signal that never comes. */
  | { is: 'waiting' }
  /** Make a tree of this many resources. */
  | { is: 'tree'; parts: number };

export const API_TOKEN = 'the-benchmark-service-token';

export const inputOf = (account: string) => ({ name: account, email: `${account}@example.com` });

/** What the service must have seen after this job was done for that many accounts. */
export function effectsOf(job: Job, accounts: number): Record<string, number> {
  if (job.is === 'tree') return { part: job.parts * accounts };
  const types = job.is === 'waiting' ? ['user', 'customer'] : Object.keys(SIGNUP);
  return Object.fromEntries(types.map((type) => [type, accounts]));
}

/** `SIGNUP` as code, for the contestants that take no graph. */
export async function signUpInCode(
  account: string,
  send: (type: string, body: Body) => Promise<Made>,
): Promise<void> {
  const make = (type: keyof typeof SIGNUP, ...parents: Made[]) =>
    send(type, { ...inputOf(account), ref: account, parents: parents.map(({ id }) => id) });
  const customer = await make('customer', await make('user'));
  const [subscription, record] = await Promise.all([
    make('subscription', customer),
    make('token', customer).then((token) => make('record', token)),
  ]);
  await make('verify', subscription, record);
}
