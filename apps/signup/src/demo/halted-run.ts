import { FIRST_STEP } from '../config.js';
import { showHeading } from '../output/narration.js';
import { signupOf } from './customers.js';
import { loseOrderReply, refuseOrderLookUps } from './faults.js';
import type { Stage } from './scenes.js';

/** Leaves an account half set up. The cause is then lifted, so that a retry finishes the signup. */
export async function haltOneRun({ provisio, standIns, terminal }: Stage): Promise<void> {
  const lostReply = loseOrderReply(standIns.google);
  const refusal = refuseOrderLookUps(standIns.google, lostReply);
  const { status } = await provisio.create(FIRST_STEP, signupOf('Umbrella'));
  refusal.clear();
  showHeading(
    terminal,
    'A run for you to mend',
    "The reply to Umbrella's order was lost, and Google would not say whether it took the order.",
    `Provisio does not guess, so the run is ${status}. Google answers again now: retry the run.`,
  );
}
