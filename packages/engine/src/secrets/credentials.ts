import { injectable } from 'tsyringe';
import { SecretSet } from './secret-set.js';

const TOKENS_KEPT = 64;

/** The secrets in providers' configs, and the bearer tokens lately in use. */
@injectable()
export class Credentials {
  readonly all = new SecretSet();
  private readonly tokens: string[] = [];

  addToken(token: string): void {
    if (this.all.has(token)) return;
    this.all.add(token);
    if (this.tokens.push(token) > TOKENS_KEPT) this.all.delete(this.tokens.shift() ?? '');
  }
}
