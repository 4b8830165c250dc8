import type { Provisio } from '@provisio/engine';

/** Reads an account's objects back from the services, and describes each that is not as recorded. */
export async function driftOf(provisio: Provisio, account: string): Promise<string[]> {
  const { resources } = await provisio.drift({ account });
  return resources
    .filter(({ status }) => status !== 'in-step')
    .map(
      ({ resource, status, reason = '' }) => `${resource} of ${account} is ${status}. ${reason}`,
    );
}
