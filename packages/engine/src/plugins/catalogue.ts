import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { ProvisioError, type Plugin } from '@provisio/core';
import { CONTRACT } from '@provisio/core/internal';
import { inject, injectable } from 'tsyringe';
import { settingsToken, type Settings } from '../config/settings.js';
import { messageOf } from '../problem.js';
import { discoverPlugins, type InstalledPlugin } from './discovery.js';

const invalid = (message: string, cause?: unknown) =>
  new ProvisioError('invalid-plugin', message, { cause });

/** The plugins that were passed in or are installed. A broken one fails only when it is used. */
@injectable()
export class Catalogue {
  private readonly passed = new Map<string, Plugin>();
  private readonly installed = new Map<string, InstalledPlugin[]>();

  constructor(@inject(settingsToken) settings: Settings) {
    for (const plugin of settings.plugins ?? []) {
      if ((this.passed.get(plugin.id) ?? plugin) !== plugin) {
        throw new ProvisioError(
          'invalid-config',
          `plugins: two of them have the id "${plugin.id}".`,
        );
      }
      this.passed.set(plugin.id, plugin);
    }
    for (const plugin of discoverPlugins(settings.root)) {
      this.installed.set(plugin.id, [...(this.installed.get(plugin.id) ?? []), plugin]);
    }
  }

  get ids(): string[] {
    return [...new Set([...this.passed.keys(), ...this.installed.keys()])];
  }

  has(id: string): boolean {
    return this.passed.has(id) || this.installed.has(id);
  }

  isPassed(id: string): boolean {
    return this.passed.has(id);
  }

  packageOf(id: string): InstalledPlugin | undefined {
    return this.passed.has(id) ? undefined : this.installed.get(id)?.[0];
  }

  async import(id: string): Promise<Plugin> {
    const passed = this.passed.get(id);
    if (passed) {
      checkContract(`The plugin "${id}"`, passed.contract);
      return passed;
    }
    const claimants = this.installed.get(id) ?? [];
    const [installed] = claimants;
    if (!installed || claimants.length > 1) {
      const names = claimants.map((each) => each.package).join(' and ');
      throw invalid(
        `${names} claim the same plugin id, "${id}". Uninstall one, or pass the right one in \`plugins\`.`,
      );
    }
    return importInstalled(installed);
  }
}

function checkContract(who: string, contract: number): void {
  if (!(contract <= CONTRACT)) {
    throw invalid(
      `${who} wants plugin contract ${contract}, and this release of Provisio has contract ${CONTRACT}. Upgrade Provisio.`,
    );
  }
}

async function importInstalled({ id, package: name, contract, entry }: InstalledPlugin) {
  checkContract(name, contract);
  if (!entry) throw invalid(`${name} has no provisio.entry in its package.json.`);
  if (!existsSync(entry)) {
    throw invalid(`${name} has no file at its provisio.entry, ${entry}. Has it been built?`);
  }
  let exported: Partial<Plugin> & { default?: Plugin };
  try {
    exported = (await import(/* @vite-ignore */ pathToFileURL(entry).href)).default ?? {};
  } catch (error) {
    throw invalid(`${name} threw on import: ${messageOf(error)}`, error);
  }
  // A module compiled to CommonJS has its default export one level down.
  const plugin = (exported.register ? exported : exported.default) as Plugin | undefined;
  if (typeof plugin?.register !== 'function') {
    throw invalid(`${name} must export the result of defineProvider by default.`);
  }
  if (plugin.id !== id) {
    throw invalid(
      `${name} has the id "${id}" in its package.json, but "${plugin.id}" in its code.`,
    );
  }
  checkContract(name, plugin.contract);
  return plugin;
}
