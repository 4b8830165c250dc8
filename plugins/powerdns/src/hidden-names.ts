// PowerDNS answers a name from the nearest zone alone, so a zone hides what the zones above it hold.
import { StepError, type Http } from '@provisio/core';
import { hasZone, readZone, recordSetOf, type RecordSet, type RemoteZone } from './api.js';
import { isWithin, normalName } from './domain-name.js';
import type { RecordInput } from './record-input.js';

type Place = { name: string; type: string };

/** What a parent keeps at the very name of a child zone. */
const DELEGATION_TYPES = ['NS', 'DS', 'NSEC', 'RRSIG'];

const placeOf = ({ name, type }: RecordSet): Place => ({ name: normalName(name), type });
const isEnabled = (set: RecordSet) => set.records.some(({ disabled }) => !disabled);

/** The names above this one, nearest first. */
function namesAbove(name: string): string[] {
  const labels = name.split('.');
  return labels.slice(1).map((_, index) => labels.slice(index + 1).join('.'));
}

/** Whether a record of `parent` only points to the zone `child`: its NS, its DS, or glue. */
function isDelegation(parent: RemoteZone, child: string, { name, type }: Place): boolean {
  if (name === child && DELEGATION_TYPES.includes(type)) return true;
  const { records } = recordSetOf(parent, child, 'NS');
  const isNameServer = records.some(({ content }) => normalName(content) === name);
  return isNameServer && (type === 'A' || type === 'AAAA');
}

/** The wildcard that could answer for `name`. The nearest name that exists ends the search. */
function wildcardFor(parent: RemoteZone, name: string, held: Place[]): Place | undefined {
  const answering = parent.rrsets.filter(isEnabled).map(placeOf);
  const exists = (each: string) => answering.some((place) => isWithin(place.name, each));
  if (exists(name)) return undefined;
  for (const above of namesAbove(name)) {
    const wildcard = held.find((place) => place.name === `*.${above}`);
    if (wildcard || exists(above)) return wildcard;
  }
  return undefined;
}

/** Disabled records count, since a suspended account expects its own to answer again. */
function hiddenBy(child: string, parent: RemoteZone): Place | undefined {
  const held = parent.rrsets.filter(({ records }) => records.length > 0).map(placeOf);
  const isCovered = (place: Place) =>
    isWithin(place.name, child) && !isDelegation(parent, child, place);
  const sendsElsewhere = ({ name, type }: Place) =>
    name !== child &&
    isWithin(child, name) &&
    (type === 'DNAME' || (type === 'NS' && name !== normalName(parent.name)));
  return held.find(isCovered) ?? held.find(sendsElsewhere) ?? wildcardFor(parent, child, held);
}

/** The refusal for a zone that would hide a record of a zone above it, if it would. */
export async function hidingRefusal(http: Http, zone: string): Promise<StepError | undefined> {
  for (const name of namesAbove(zone)) {
    const parent = (await hasZone(http, name)) && (await readZone(http, name));
    if (!parent) continue;
    const hidden = hiddenBy(zone, parent);
    if (hidden) {
      const isWildcard = hidden.name.startsWith('*.') && !isWithin(hidden.name, zone);
      const advice = isWildcard
        ? `If that is meant, first delegate ${zone} with an NS record in ${name}.`
        : `Use zone ${name}, or remove that record first.`;
      const message = `Zone ${zone} would hide the ${hidden.type} record at ${hidden.name} in zone ${name}, so it was not made. ${advice}`;
      return new StepError('refused', message);
    }
    // A zone that answers has hidden those further up already.
    if (isEnabled(recordSetOf(parent, name, 'SOA'))) return undefined;
  }
  return undefined;
}

/** Refuses a record that a child of its zone would hide. */
export async function refuseIfHidden(http: Http, zone: RemoteZone, input: RecordInput) {
  const between = [input.name, ...namesAbove(input.name)].filter(
    (name) => name !== input.zone && isWithin(name, input.zone) && !name.startsWith('*'),
  );
  for (const child of between) {
    if (isDelegation(zone, child, input) || !(await hasZone(http, child))) continue;
    throw new StepError(
      'refused',
      `Zone ${child} answers for ${input.name}, so a record there in zone ${input.zone} would be hidden. It was not made. Set the record's zone to ${child}.`,
    );
  }
}
