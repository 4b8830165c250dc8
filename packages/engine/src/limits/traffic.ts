import {
  endOutage,
  listPauses,
  pauseProvider,
  Store,
  type PauseRow,
} from '@provisio/store/internal';
import { inject, injectable } from 'tsyringe';
import { settingsToken, type Settings } from '../config/settings.js';
import type { BuiltProvider } from '../plugins/providers.js';
import { Coalesced } from '../coalesced.js';
import { Hints } from '../hints.js';
import { Permits } from './permits.js';
import { ProviderHealth } from './provider-health.js';
import { RequestLimits } from './request-limits.js';

export interface Lane {
  health: ProviderHealth;
  limits: RequestLimits | undefined;
}

/** Each provider's limits and health, and the sharing of pauses between processes. */
@injectable()
export class Traffic {
  readonly refresh = new Coalesced(() => this.readPauses());
  private readonly lanes = new Map<string, Lane>();
  private pauses: PauseRow[] = [];

  constructor(
    @inject(settingsToken) private readonly settings: Settings,
    @inject(Store) private readonly store: Store,
    @inject(Permits) private readonly permits: Permits,
    @inject(Hints) private readonly hints: Hints,
  ) {
    hints.on('paused', this.refresh.ask);
  }

  of({ name, limits }: BuiltProvider): Lane {
    let lane = this.lanes.get(name);
    if (!lane) {
      lane = { health: this.newHealth(name), limits: RequestLimits.of(name, limits, this.permits) };
      this.lanes.set(name, lane);
      this.applyPauses();
    }
    return lane;
  }

  private newHealth(provider: string): ProviderHealth {
    let latest: PauseRow | undefined;
    const publish = new Coalesced(async () => {
      if (!latest) return endOutage(this.store.general, provider);
      const { reason } = latest;
      await pauseProvider(this.store.general, latest);
      if (reason === 'throttled') this.hints.send('paused');
    });
    return new ProviderHealth(this.settings.retry, {
      paused(reason, until) {
        latest = { provider, reason, until };
        publish.ask();
      },
      recovered() {
        latest = undefined;
        publish.ask();
      },
    });
  }

  private async readPauses(): Promise<void> {
    this.pauses = await listPauses(this.store.general);
    this.applyPauses();
  }

  private applyPauses(): void {
    for (const { provider, reason, until } of this.pauses) {
      const health = this.lanes.get(provider)?.health;
      if (health && reason === 'throttled')
        health.throttledUntil = Math.max(health.throttledUntil, until);
    }
  }
}
