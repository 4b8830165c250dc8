import { describeIssues } from '@provisio/core/internal';
import { Breach, ensure, type Rule } from '../rule.js';

export const savedStates: Rule = {
  name: 'saved-states',
  says: 'still loads what earlier versions stored',
  mend: 'When the shape of `state` or `input` changes, raise `version`, turn the old shape into the new in `upgrades`, and keep an example of each earlier version in the `saved` of the sample.',
  unless: ({ resource, sample }) =>
    (resource.version ?? 1) === 1 && !sample.saved?.length && 'it has no earlier version',
  async check(_, { resource, sample: { saved = [] } }) {
    const { version: today = 1, upgrades = {} } = resource;
    for (let version = 1; version < today; version += 1) {
      const isGiven = saved.some((each) => each.version === version);
      ensure(isGiven, `The sample has no saved state of version ${version}.`);
    }
    for (const { version, ...stored } of saved) {
      ensure(version <= today, `Version ${version} is saved, and the resource is at ${today}.`);
      for (const part of ['state', 'input'] as const) {
        if (!(part in stored)) continue;
        let value = structuredClone(stored[part]);
        for (let from = version; from < today; from += 1) {
          const upgrade = upgrades[from]?.[part];
          if (upgrade) value = upgrade(value);
        }
        const { error } = resource[part].safeParse(value);
        if (!error) continue;
        const issues = describeIssues(error.issues);
        throw new Breach(`The saved ${part} of version ${version} no longer loads: ${issues}`);
      }
    }
  },
};
