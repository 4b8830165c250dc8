// Compares what the services hold with what the stories say. It reads none of Provisio's records.
import type { Held, Service } from './service.js';
import type { Story } from './stories.js';

export interface Findings {
  duplicates: string[];
  orphans: string[];
  foreignTouched: string[];
  /** Objects that should exist and do not, or whose fields are not the last ones asked for. */
  missingOrWrong: string[];
}

type Expected = Partial<Held> & { parentName?: string };

const labelOf = ({ type, name }: Partial<Held>) => `${type} ${name}`;
const describe = (object: Held) => `${labelOf(object)} (${object.id})`;

function expectedOf({ ending }: Story): Expected[] {
  if (!ending) return [];
  const { name, title, team, suspended } = ending;
  return [
    { type: 'team', name: team },
    { type: 'user', name, title, suspended, parentName: team },
    { type: 'mailbox', name, parentName: name },
    { type: 'customer', name, title },
  ];
}

export function judge(stories: Story[], services: Service[]): Findings {
  const expected = new Map(stories.flatMap(expectedOf).map((each) => [labelOf(each), each]));
  const duplicates = new Set(services.flatMap(({ madeTwice }) => madeTwice));
  const seen = new Set<string>();
  const orphans: Held[] = [];
  const wrong: Held[] = [];

  for (const { objects } of services) {
    for (const object of objects.values()) {
      if (object.ref === undefined) continue;
      const wanted = expected.get(labelOf(object));
      const parentName = objects.get(object.parent ?? '')?.name;
      if (!wanted) orphans.push(object);
      else if (seen.has(labelOf(object))) duplicates.add(object);
      else if (!fits({ ...object, parentName }, wanted)) wrong.push(object);
      seen.add(labelOf(object));
    }
  }
  const missing = [...expected.keys()].filter((label) => !seen.has(label));
  return {
    duplicates: [...duplicates].map(describe),
    orphans: orphans.map(describe),
    foreignTouched: services.flatMap(({ foreignTouched }) => [...foreignTouched].map(describe)),
    missingOrWrong: [...missing, ...wrong.map(describe)],
  };
}

function fits(actual: Expected, wanted: Expected): boolean {
  return Object.entries(wanted).every(([field, value]) => actual[field as keyof Held] === value);
}
