// Whether a value may join the `others`: those of the same name and type.
import { StepError } from '@provisio/core';
import type { RecordInput } from './record-input.js';

type Place = Pick<RecordInput, 'name' | 'type'>;

const isSpf = (value: string) => /^v=spf1(\s|$)/i.test(value);

/** A conflict, not a refusal, so that the engine asks whose it is and may borrow it. */
function refuseTwin({ name, type }: Place, value: string, others: string[]): void {
  if (others.includes(value)) {
    throw new StepError('conflict', `${name} already has this ${type} value.`);
  }
}

export function refuseSecondSpf({ name, type }: Place, value: string, others: string[]): void {
  const rival = type === 'TXT' && isSpf(value) ? others.find(isSpf) : undefined;
  if (rival === undefined) return;
  throw new StepError(
    'refused',
    `${name} already has an SPF record (${rival}), and a second would make both invalid. Nothing was changed. Merge the two into that one by hand, or remove it.`,
  );
}

export function checkNewValue(input: RecordInput, value: string, others: string[]): void {
  refuseTwin(input, value, others);
  refuseSecondSpf(input, value, others);
  const [rival] = others;
  if (!input.exclusive || rival === undefined) return;
  throw new StepError(
    'refused',
    `${input.name} already has another ${input.type} value (${rival}), and this record is exclusive. Nothing was changed. Remove that value, or leave out \`exclusive\` to publish both.`,
  );
}

/** Refuses only what the change itself brings about, so that an update can be undone. */
export function checkChangedValue(place: Place, from: string, to: string, others: string[]): void {
  if (from === to) return;
  refuseTwin(place, to, others);
  if (!isSpf(from)) refuseSecondSpf(place, to, others);
}
