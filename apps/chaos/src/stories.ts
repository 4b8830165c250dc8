// What each account is put through, and what the services should hold for it afterwards.
import type { Random } from './random.js';
import { REFUSED_TITLE } from './service.js';

export interface Profile {
  account: string;
  name: string;
  title: string;
  team: string;
}

export interface Chapter {
  operation: 'create' | 'update' | 'suspend' | 'resume' | 'delete';
  input?: Partial<Profile>;
  ends: 'succeeded' | 'rolled-back';
}

export interface Story {
  account: string;
  chapters: Chapter[];
  /** Its requests are all submitted at once, and queue. */
  isHurried: boolean;
  bulk: boolean;
  /** The types of which someone else has an object with this account's name. */
  namesakes: string[];
  /** Undefined when nothing should be left. */
  ending: (Profile & { suspended: boolean }) | undefined;
}

const ACCOUNTS_IN_A_TEAM = 4;

export function writeStory(index: number, random: Random): Story {
  const account = `account-${index}`;
  const teamNumber = Math.floor(index / ACCOUNTS_IN_A_TEAM);
  const profile = { account, name: `name-${index}`, title: 'first', team: `team-${teamNumber}` };
  const story: Story = {
    account,
    chapters: [],
    isHurried: random.chance(0.3),
    bulk: random.chance(0.3),
    namesakes: random.chance(0.1) ? ['user', 'customer'] : [],
    ending: undefined,
  };
  const add = (operation: Chapter['operation'], input?: Partial<Profile>) =>
    story.chapters.push({ operation, input, ends: 'succeeded' });
  const addRefused = (operation: Chapter['operation'], input: Partial<Profile>) =>
    story.chapters.push({ operation, input, ends: 'rolled-back' });

  if (random.chance(0.05)) {
    story.namesakes.push('mailbox');
    addRefused('create', profile);
    return story;
  }
  if (random.chance(0.05)) addRefused('create', { ...profile, title: REFUSED_TITLE });
  add('create', profile);
  const ending = { ...profile, suspended: false };

  for (let left = random.below(3); left > 0; left--) {
    const change = random.pick([
      { title: `title-${left}` },
      { name: `${profile.name}-${left}` },
      { team: `team-${teamNumber + left}` },
    ]);
    if (random.chance(0.25)) {
      add(ending.suspended ? 'resume' : 'suspend');
      ending.suspended = !ending.suspended;
    } else if (random.chance(0.2)) {
      addRefused('update', { ...change, title: REFUSED_TITLE });
    } else {
      add('update', change);
      Object.assign(ending, change);
    }
  }
  if (random.chance(0.4)) add('delete');
  else story.ending = ending;
  return story;
}
