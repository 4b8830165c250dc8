import type { GraphNode } from '@provisio/core/internal';
import type { PlannedStep, Stage } from '../journal/events.js';
import type { Move } from './move.js';

export interface StagePlan {
  stage: Stage;
  steps: PlannedStep[];
  /** What happens to records as the stage begins. None of these makes a call. */
  moves?: Move[];
}

/** Turns ordered nodes into steps that refer to each other by position. */
export function toSteps(
  ordered: readonly GraphNode[],
  stepOf: (name: string) => Omit<PlannedStep, 'after'>,
): PlannedStep[] {
  const positions = new Map(ordered.map(({ name }, position) => [name, position]));
  return ordered.map(({ name, after, priority }) => ({
    ...stepOf(name),
    after: [...new Set(after)].flatMap((each) => positions.get(each) ?? []),
    ...(priority ? { priority } : {}),
  }));
}

/** For each of `items`, its nearest ancestors among those that are `kept`. Parents must come first. */
export function nearestKept<Item>(
  items: readonly Item[],
  parentsOf: (item: Item) => readonly Item[],
  isKept: (item: Item) => boolean,
): Map<Item, Item[]> {
  const nearest = new Map<Item, Item[]>();
  for (const item of items) {
    const found = parentsOf(item).flatMap((parent) =>
      isKept(parent) ? [parent] : (nearest.get(parent) ?? []),
    );
    nearest.set(item, [...new Set(found)]);
  }
  return nearest;
}
