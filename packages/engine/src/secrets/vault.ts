import type { z } from '@provisio/core';
import { hasSecrets, secretsIn } from '@provisio/core/internal';
import { decode, encode, MASK, type Document } from '@provisio/store/internal';
import type { Credentials } from './credentials.js';
import type { Keyring } from './keyring.js';

/** The fields of Provisio's own records that hold a host's or a service's data. */
const DATA_FIELDS = new Set(['input', 'state', 'asked', 'payload', 'reply']);

/** Below these lengths a secret turns up inside other text by chance. */
const SHORTEST_INSIDE_DATA = 6;
const SHORTEST_INSIDE_MESSAGES = 4;

/** How a service or a library may have rewritten a secret that it echoes. */
function spellings(secret: string): string[] {
  return [
    secret,
    JSON.stringify(secret).slice(1, -1),
    new URLSearchParams({ '': secret }).toString().slice(1),
    encodeURIComponent(Buffer.from(secret).toString()),
    Buffer.from(secret).toString('base64').replace(/=+$/, ''),
  ];
}

/**
 * The secrets known to one run or request. They are followed by value, so one that a mapping copies
 * or a service echoes into an unmarked field is still encrypted and masked.
 */
export class Vault {
  private readonly secrets = new Set<string>();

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

  redact(message: string): string {
    const known = [...this.secrets, ...this.credentials.all];
    const hidden = known
      .filter(({ length }) => length >= SHORTEST_INSIDE_MESSAGES)
      .flatMap(spellings);
    hidden.sort((a, b) => b.length - a.length);
    return hidden.reduce((text, secret) => text.replaceAll(secret, MASK), message);
  }

  private readonly encryptIfSecret = (text: string) =>
    this.isSecret(text) ? this.keyring.encrypt(text) : undefined;

  private isSecret(text: string): boolean {
    if (this.secrets.has(text)) return true;
    if (text.length < SHORTEST_INSIDE_DATA) return false;
    return holdsAny(text, this.secrets) || holdsAny(text, this.credentials.all);
  }
}

function holdsAny(text: string, secrets: Set<string>): boolean {
  for (const secret of secrets) {
    if (secret.length >= SHORTEST_INSIDE_DATA && text.includes(secret)) return true;
  }
  return false;
}
