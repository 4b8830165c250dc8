import { red, type Terminal } from '@provisio/cli/internal';
import type { Provisio, Run, RunStatus } from '@provisio/engine';
import { FIRST_STEP } from '../config.js';
import { showAccount, showHeading } from '../output/narration.js';
import { watchRun } from '../output/progress.js';
import { BUSINESS_STANDARD, signupOf } from './customers.js';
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
  play(provisio: Provisio, google: StandIns['google']): Promise<Run>;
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
    story:
      "Google refuses the last step of Initech's signup. Google cancels nothing, so what it keeps is set aside.",
    ends: 'rolled-back',
    fault: refuseVerification,
    play: (provisio) => signUp(provisio, 'Initech'),
  },
  {
    title: 'A second attempt',
    story:
      'Initech tries again. Its customer, admin and subscription are reused, not bought twice.',
    ends: 'succeeded',
    play: (provisio) => signUp(provisio, 'Initech'),
  },
  {
    title: 'An upgrade',
    story:
      "Globex accepts Google's terms, then moves to Business Standard in place, and adds a colleague and a group.",
    ends: 'succeeded',
    play(provisio, google) {
      google.acceptTerms('globex.example');
      const input = {
        skuId: BUSINESS_STANDARD,
        users: { bo: { givenName: 'Bo', familyName: 'Berg' } },
        groups: { sales: { name: 'Sales', members: { bo: 'MEMBER' } } },
      };
      return provisio.update({ account: 'globex', input, wait: false });
    },
  },
  {
    title: 'A deletion',
    story:
      'Acme leaves. Its subscription is handed back to Google, and its admin goes with the customer.',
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
    const run = await watchRun(provisio, terminal, () => scene.play(provisio, standIns.google));
    await scene.afterwards?.(stage, run);
    if (run.status !== scene.ends) terminal.print([red(`✖ It should have ended ${scene.ends}.`)]);
    if (fault?.fired === 0) terminal.print([red("✖ This scene's fault never happened.")]);
    wentAsTold &&= run.status === scene.ends && fault?.fired !== 0;
  }
  return wentAsTold;
}
