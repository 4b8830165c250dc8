import type { StandInReply, StandInRequest } from '@provisio/stand-in';
import { StripeError } from './parameters.js';

const KEPT_MS = 24 * 60 * 60 * 1000;

/** Replays the reply that a POST's key was first given, even a 500. */
export class IdempotencyKeys {
  private readonly kept = new Map<string, { sent: string; until: number; reply?: StandInReply }>();

  async answer(request: StandInRequest, run: () => Promise<StandInReply>): Promise<StandInReply> {
    const key = request.headers['idempotency-key'];
    if (request.method !== 'POST' || key === undefined) return run();
    if (key.length > 255) return new StripeError(400, 'The idempotency key is too long.').toReply();

    const sent = `${request.path}?${request.text}`;
    const earlier = this.kept.get(key);
    if (earlier && earlier.until > Date.now()) {
      if (earlier.sent !== sent) {
        const message = 'This key was first used with other parameters.';
        return new StripeError(400, message, undefined, 'idempotency_error').toReply();
      }
      if (!earlier.reply) {
        return new StripeError(409, 'This key is in use.', 'idempotency_key_in_use').toReply();
      }
      return { ...earlier.reply, headers: { 'idempotent-replayed': 'true' } };
    }

    const entry = { sent, until: Date.now() + KEPT_MS };
    this.kept.set(key, entry);
    const reply = await run();
    if (reply.status === 400) this.kept.delete(key);
    else this.kept.set(key, { ...entry, reply });
    return reply;
  }

  expire(): void {
    this.kept.clear();
  }
}
