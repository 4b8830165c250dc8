import type { Rule } from '../rule.js';
import { awkwardText } from './awkward-text.js';
import { suspend, undo, update } from './changes.js';
import { foreign } from './foreign.js';
import { compensate, create, dependencies, remove } from './life-cycle.js';
import { faults, late } from './lost-calls.js';
import { neverAbsent } from './never-absent.js';
import { savedStates } from './saved-states.js';
import { secrets } from './secrets.js';

export const RULES: readonly Rule[] = [
  ...[create, dependencies, update, undo, suspend, remove, compensate],
  ...[faults, foreign, neverAbsent, late, awkwardText, secrets, savedStates],
];
