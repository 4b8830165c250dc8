import 'reflect-metadata';
import { defineProvider, token, tokens } from '@provisio/core';
import { container as root, inject, injectAll, injectWithTransform } from 'tsyringe';
import { expect, test } from 'vitest';
import { startHost } from '../fixtures/host.js';

/** A provider class whose constructor has these decorators, and notes what it is given. */
function classWith(...decorators) {
  const built = [];
  class Crm {
    constructor(...parameters) {
      built.push(parameters);
    }

    resources = () => ({});
  }
  decorators.forEach((decorate, index) => decorate?.(Crm, undefined, index));
  return { built, plugin: defineProvider({ id: 'crm', useClass: Crm }) };
}

test("builds a class once for each name, with that name's config and the host's services", async () => {
  class Upper {
    transform = (text, end) => text.toUpperCase() + end;
  }
  const container = root.createChildContainer();
  container.register('region', { useValue: 'south' }).register('region', { useValue: 'north' });
  const { built, plugin } = classWith(
    inject(tokens.config),
    inject('region'),
    injectAll('region'),
    injectWithTransform('region', Upper, '!'),
    inject('absent', { isOptional: true }),
    inject(Upper),
  );
  const providers = {
    east: { plugin: 'crm', config: { side: 1 } },
    west: { plugin: 'crm', config: { side: 2 } },
  };

  await startHost({}, { plugins: [plugin], providers, container });

  const services = ['north', ['south', 'north'], 'NORTH!', undefined, expect.any(Upper)];
  expect(built).toEqual([
    [{ side: 1 }, ...services],
    [{ side: 2 }, ...services],
  ]);
});

test('says what a class lacks', async () => {
  const { open } = await startHost({});
  const start = ({ plugin }) => open({ plugins: [plugin], providers: { crm: {} } });

  await expect(start(classWith(inject(token('mailer'))))).rejects.toThrow(
    'The provider "crm" could not be built: It injects "mailer". Register that',
  );
  await expect(start(classWith(undefined, inject(tokens.clock)))).rejects.toThrow(
    "Parameter 1 of Crm's constructor needs @inject(token).",
  );
});
