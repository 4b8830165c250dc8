import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Bench } from '../bench.js';
import { importedPlugins, installPlugins } from '../installed-plugins.js';
import type { Row } from '../report.js';
import { ratios } from '../statistics.js';

const FEW_PLUGINS = 3;

export async function measureStartUp(bench: Bench): Promise<Row[]> {
  const { plugins } = bench.sizes;
  const folder = await mkdtemp(join(tmpdir(), 'provisio-bench-'));
  bench.afterwards(() => rm(folder, { recursive: true }));
  const roots = { few: join(folder, 'few'), many: join(folder, 'many') };
  installPlugins(roots.few, FEW_PLUGINS);
  installPlugins(roots.many, plugins);

  const database = await bench.newDatabase();
  const times = await bench.interleave(roots, async (root) => {
    const host = await bench.enter({ name: 'provisio', database, root });
    await host.takeTurn({ forMs: 0 });
    await host.leave();
    return host.startUpMs;
  });

  const imported = importedPlugins(roots.many);
  if (!imported.delete('bench')) throw new Error('The plugin in use did not log its import.');
  return [
    { measure: `Start-up with ${FEW_PLUGINS} plugins installed`, values: times.few, unit: ' ms' },
    {
      measure: `Start-up with ${plugins} plugins installed, against ${FEW_PLUGINS}`,
      values: ratios(times.many, times.few),
      unit: '×',
      target: { atMost: 1.3 },
    },
    {
      measure: `Unused plugins imported, of ${plugins - 1}`,
      values: [imported.size],
      target: { atMost: 0 },
    },
  ];
}
