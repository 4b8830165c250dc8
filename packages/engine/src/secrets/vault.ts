import { ProvisioError, type InputIssue, type z } from '@provisio/core';
import { hasSecrets, parseJson, secretsIn } from '@provisio/core/internal';
import { decode, encode, MASK, type Document } from '@provisio/store/internal';
import { codeOf, messageOf, type Problem } from '../problem.js';
import { isSame } from '../values.js';
import type { Credentials } from './credentials.js';
import type { Keyring } from './keyring.js';
import { redact } from './redact.js';
import { SecretSet } from './secret-set.js';

/** The fields of Provisio's own records that hold a host's or a service's data. */
const DATA_FIELDS = new Set(['input', 'state', 'asked', 'payload', 'reply']);

/**
 * The secrets known to one run or request. They are followed by value, so one that a mapping copies
 * or a service echoes into an unmarked field is still encrypted and masked.
 */
export class Vault {
  private readonly secrets = new SecretSet();

  constructor(
    private readonly keyring: Keyring,
    private readonly credentials: Credentials,
  ) {}

  /** Takes note of what `schema` marks in `value`. Refuses a secret that could not be stored. */
  learn(schema: z.ZodType, value: unknown, owner: string): void {
    if (!hasSecrets(schema)) return;
    for (const secret of secretsIn(schema, value)) {
      this.keyring.require(owner);
      this.secrets.add(secret);
    }
  }

  /** Refuses now what could otherwise fail to be stored only after the call. */
  expect(schema: z.ZodType, owner: string): void {
    if (hasSecrets(schema)) this.keyring.require(owner);
  }

  /** Stores one of Provisio's own records. */
  sealRecord(record: unknown): Document {
    return encode(record, this.keyring.hasKey ? this.encryptIfSecret : undefined, DATA_FIELDS);
  }

  seal(data: unknown): Document {
    return encode(data, this.keyring.hasKey ? this.encryptIfSecret : undefined);
  }

  open<Value>(document: Document): Value {
    return decode<Value>(document, (ciphertext) => {
      const secret = this.keyring.decrypt(ciphertext);
      this.secrets.add(secret);
      return secret;
    });
  }

  /** A service's reply. With no key, a credential that it echoes is masked for good. */
  admit<Value>(reply: Value): Value {
    return this.keyring.hasKey || this.credentials.all.size === 0 ? reply : this.mask(reply);
  }

  /** A copy with every string that holds a secret replaced by the mask. */
  mask<Value>(value: Value): Value {
    return decode<Value>(encode(value, (text) => (this.isSecret(text) ? '' : undefined)));
  }

  maskText(text: string): string {
    return this.isSecret(text) ? MASK : text;
  }

  redact(message: string): string {
    return redact(message, [
      ...this.secrets.allSpellings(),
      ...this.credentials.all.allSpellings(),
    ]);
  }

  problemOf(thrown: unknown): Problem {
    const problem = { code: codeOf(thrown), message: this.redact(messageOf(thrown)) };
    const issues = thrown instanceof ProvisioError ? thrown.issues : undefined;
    return issues ? { ...problem, issues: this.redactIssues(issues) } : problem;
  }

  /** A mapping or a schema may quote its input. Where one did, the cause goes too. */
  redactError(thrown: unknown): unknown {
    if (!(thrown instanceof ProvisioError)) return thrown;
    const { message, issues } = this.problemOf(thrown);
    const isClean = message === thrown.message && isSame(issues, thrown.issues);
    const subject = thrown.subject && this.redact(thrown.subject);
    return isClean ? thrown : new ProvisioError(thrown.code, message, { issues, subject });
  }

  redactIssues(issues: InputIssue[]): InputIssue[] {
    const redacted = (part: string | number) =>
      typeof part === 'string' ? this.redact(part) : part;
    return issues.map((issue) => ({
      ...issue,
      path: issue.path.map(redacted),
      message: this.redact(issue.message),
    }));
  }

  /** As JSON where it still is that, once cut short and masked. */
  redactBody(excerpt: string): unknown {
    const text = this.redact(excerpt);
    try {
      return parseJson(text);
    } catch {
      return text;
    }
  }

  private readonly encryptIfSecret = (text: string) =>
    this.isSecret(text) ? this.keyring.encrypt(text) : undefined;

  private isSecret(text: string): boolean {
    const { secrets, credentials } = this;
    return secrets.has(text) || secrets.isInside(text) || credentials.all.isInside(text);
  }
}
