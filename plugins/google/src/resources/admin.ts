import { StepError, z, type ResourceBuilder } from '@provisio/core';
import { waitWhileNotFound } from '../classify.js';
import type { Config } from '../config.js';
import { doubtingGone, LAG_POLL, SETTLE_MS } from '../lag.js';
import { directory, getUser, lookUpUser, userState } from './user.js';

export const admin = (resource: ResourceBuilder<Config>) =>
  resource({
    description: "A user's super administrator role.",
    input: z.object({}),
    /** The user's id. */
    state: z.object({ id: z.string() }),
    needs: { user: { resource: 'user', state: userState } },
    settleMs: SETTLE_MS,
    poll: LAG_POLL,
    // Promoting an admin succeeds, so only a look beforehand shows whose doing the role is.
    lookFirst: true,
    lock: ({ needs }) => `admin:${needs.user.id}`,

    async create(context) {
      const { id } = context.needs.user;
      await directory(context).post(['users', id, 'makeAdmin'], {
        json: { status: true },
        classify: waitWhileNotFound,
      });
      return { id };
    },

    async find(context) {
      const found = await lookUpUser(context, context.needs.user.id);
      return found?.isAdmin ? { is: 'present', state: { id: found.id } } : { is: 'absent' };
    },

    async read(context) {
      const { config, needs, state } = context;
      const found = await doubtingGone({ config, state: needs.user }, () =>
        getUser(context, state.id),
      );
      return found.isAdmin ? { id: found.id } : undefined;
    },

    async readById(context) {
      const found = await lookUpUser(context, context.id);
      if (found && found.id !== context.needs.user.id) {
        throw new StepError('refused', `${found.primaryEmail} is not the user of this account.`);
      }
      return found?.isAdmin ? { id: found.id } : undefined;
    },

    delete(context) {
      const { config, needs, state } = context;
      return doubtingGone({ config, state: needs.user }, () =>
        directory(context).post(['users', state.id, 'makeAdmin'], { json: { status: false } }),
      );
    },
  });
