import { Agent } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { serve } from './service.js';

test("got hands Node the few options that the transport gives in place of got's own", async () => {
  const addRequest = vi.spyOn(Agent.prototype, 'addRequest');
  onTestFinished(() => addRequest.mockRestore());
  const { service, http } = await serve();
  await http.post('things', { json: {}, headers: { 'x-mine': 'kept' } });

  const [[, options]] = addRequest.mock.calls;
  expect(Object.keys(options)).not.toContain('localAddress');
  expect(service.requests[0].headers).toMatchObject({ 'x-mine': 'kept', 'content-length': '2' });
});
