import { followObjects } from '@provisio/test-support/follow-objects';
import { openProvider } from '@provisio/testing';
import plugin from '../src/index.js';

export const connect = (config) => followObjects(openProvider(plugin, { config }));
