import { createProvisio } from '@provisio/engine';
import { defineProvider, token, z } from '@provisio/core';
import { container, injectable } from 'tsyringe';

container.register(token('region'), { useValue: 'north' });
const provisio = await createProvisio({
  ...JSON.parse(process.env.SETTINGS),
  providers: { crm: { config: JSON.parse(process.env.SERVICE) } },
  container,
});

const runs = {};
for (const name of ['ada', 'refused', 'echo']) {
  const input = { name, password: `password-of-${name}` };
  runs[name] = await provisio.create('crm', { account: name, input });
}
const account = await provisio.account('ada');
await provisio.close();

const { copies } = await import('acme-crm');
const shared = {
  core: copies.defineProvider === defineProvider,
  zod: copies.z.object === z.object,
  tsyringe: copies.injectable === injectable,
};
console.log(JSON.stringify({ shared, runs, account }));
