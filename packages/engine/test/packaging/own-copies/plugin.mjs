// A provider class in plain JavaScript, which applies its decorators by calling them.
import 'reflect-metadata';
import { defineProvider, HttpError, secret, StepError, token, tokens, z } from '@provisio/core';
import { inject, injectable } from 'tsyringe';

class Crm {
  constructor(region, config) {
    this.region = region;
    this.config = config;
  }

  http() {
    return { baseUrl: this.config.url };
  }

  resources(resource) {
    return {
      item: resource({
        input: z.object({ name: z.string(), password: secret() }),
        state: z.object({ id: z.string(), password: secret() }),
        create: (context) => this.create(context),
      }),
    };
  }

  async create({ http, input }) {
    if (input.name === 'refused') throw new StepError('refused', `Not with ${this.config.token}.`);
    try {
      return await http.post('item', { json: { ...input, note: this.region } });
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      throw new StepError('refused', `The service said ${error.status}: ${error.body.error}`);
    }
  }
}
inject(token('region'))(Crm, undefined, 0);
inject(tokens.config)(Crm, undefined, 1);
injectable()(Crm);

export const copies = { defineProvider, z, injectable };

export default defineProvider({
  id: 'crm',
  config: z.object({ url: z.url(), token: secret() }),
  useClass: Crm,
});
