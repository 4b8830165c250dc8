import type { StandIns } from './stand-ins.js';

type Google = StandIns['google'];

function forbidden(message: string) {
  const errors = [{ domain: 'global', reason: 'forbidden', message }];
  return { status: 403, json: { error: { code: 403, message, errors } } };
}

/** Google takes the next order, and the connection drops before it answers. */
export function loseOrderReply(google: Google) {
  return google.fail({ on: /^POST .*\/subscriptions$/, when: 'after', as: 'reset' });
}

export function refuseVerification(google: Google) {
  const as = forbidden('This domain may not be verified.');
  return google.fail({ on: /^POST .*\/webResource$/, when: 'before', as });
}

/** From the lost reply on, until it is cleared. */
export function refuseOrderLookUps(google: Google, lostReply: { fired: number }) {
  const refusal = forbidden('Subscriptions cannot be listed for now.');
  return google.fail({
    on: /^GET .*\/subscriptions/,
    when: 'before',
    as: () => (lostReply.fired > 0 ? refusal : undefined),
    times: Infinity,
  });
}
