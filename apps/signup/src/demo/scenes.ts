import { red, type Terminal } from '@provisio/cli/internal';
import type { Provisio, Run, RunStatus } from '@provisio/engine';
import { FIRST_STEP } from '../config.js';
import { showAccount, showHeading } from '../output/narration.js';
import { watchRun } from '../output/progress.js';
import { signupOf } from './customers.js';
import { loseOrderReply, refuseVerification } from './faults.js';
import type { StandIns } from './stand-ins.js';

export interface Stage {
  provisio: Provisio;
  standIns: StandIns;
  terminal: Terminal;
}

interface Scene {
  title: string;
  story: string;
  ends: RunStatus;
  fault?(google: StandIns['google']): { fired: number };
  play(provisio: Provisio): Promise<Run>;
  afterwards?(stage: Stage, run: Run): Promise<void>;
}

const signUp = (provisio: Provisio, company: string) =>
  provisio.create(FIRST_STEP, { ...signupOf(company), wait: false });

const SCENES: Scene[] = [
  {
    title: 'A signup',
    story: `One call, create('${FIRST_STEP}', …), sets Acme up on all three services.`,
    ends: 'succeeded',
    play: (provisio) => signUp(provisio, 'Acme'),
    afterwards: ({ provisio, terminal }, { account }) => showAccount(provisio, terminal, account),
  },
  {
    title: 'A lost reply',
    story: "Google takes Globex's order, then the connection drops. It must not be ordered twice.",
    ends: 'succeeded',
    fault: loseOrderReply,
    play: (provisio) => signUp(provisio, 'Globex'),
  },
  {
    title: 'A late failure',
    story: "Google refuses the last step of Initech's signup. All that came before is undone.",
    ends: 'rolled-back',
    fault: refuseVerification,
    play: (provisio) => signUp(provisio, 'Initech'),
  },
  {
    title: 'A deletion',
    story:
      'Acme leaves. Dependents go first, but for the TXT record: Google un-verifies only once it is gone.',
    ends: 'succeeded',
    play: (provisio) => provisio.delete({ account: 'acme', wait: false }),
  },
];

/** Resolves with whether every scene went as its story says. */
export async function playScenes(stage: Stage): Promise<boolean> {
  const { provisio, standIns, terminal } = stage;
  let wentAsTold = true;
  for (const [index, scene] of SCENES.entries()) {
    showHeading(terminal, `${index + 1}. ${scene.title}`, scene.story);
    const fault = scene.fault?.(standIns.google);
    const run = await watchRun(provisio, terminal, () => scene.play(provisio));
    await scene.afterwards?.(stage, run);
    if (run.status !== scene.ends) terminal.print([red(`✖ It should have ended ${scene.ends}.`)]);
    if (fault?.fired === 0) terminal.print([red("✖ This scene's fault never happened.")]);
    wentAsTold &&= run.status === scene.ends && fault?.fired !== 0;
  }
  return wentAsTold;
}
