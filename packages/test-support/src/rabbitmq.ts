import { randomUUID } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { debianServer } from './debian.js';
import { onFreePorts, startForeground } from './foreground-server.js';
import { freePort } from './ports.js';

const HOST = '127.0.0.1';
// Not the wrapper on the PATH, which switches user and uses the system's folders.
const PROGRAM = '/usr/lib/rabbitmq/bin/rabbitmq-server';

export interface RabbitMq {
  /** The plugin's config for reaching it, as an administrator. */
  readonly config: { url: string; username: string; password: string };
  readonly amqp: { host: string; port: number };
  close(): Promise<void>;
}

/** For `describe.skipIf`: whether rabbitmq-server is installed. */
export function hasRabbitMq(): boolean {
  return [PROGRAM, 'epmd'].every(debianServer);
}

async function environmentFor(folder: string, epmdPort: number): Promise<Record<string, string>> {
  return {
    HOME: folder,
    ERL_CRASH_DUMP_SECONDS: '0',
    ERL_EPMD_ADDRESS: HOST,
    ERL_EPMD_PORT: String(epmdPort),
    RABBITMQ_DIST_PORT: String(await freePort()),
    RABBITMQ_NODENAME: 'test@localhost',
    RABBITMQ_CONFIG_FILE: join(folder, 'rabbitmq.conf'),
    RABBITMQ_CONF_ENV_FILE: join(folder, 'rabbitmq-env.conf'),
    RABBITMQ_ENABLED_PLUGINS_FILE: join(folder, 'enabled_plugins'),
    RABBITMQ_MNESIA_BASE: join(folder, 'data'),
    RABBITMQ_LOG_BASE: folder,
    RABBITMQ_LOGS: '-',
    RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS:
      '+sbwt none -start_epmd false -kernel inet_dist_use_interface {127,0,0,1}',
    // Makes the script become the server, rather than start it in another process group.
    RUNNING_UNDER_SYSTEMD: 'true',
  };
}

/** Debian's RabbitMQ with its management API, on loopback. It takes several seconds to start. */
export function startRabbitMq(): Promise<RabbitMq> {
  return onFreePorts(async () => {
    const folder = await mkdtemp(join(tmpdir(), 'provisio-rabbitmq-'));
    const stops = [() => rm(folder, { recursive: true, force: true, maxRetries: 5 })];
    const close = async () => {
      for (const stop of stops) await stop();
    };
    const [amqpPort, apiPort, epmdPort] = [await freePort(), await freePort(), await freePort()];
    const config = { url: `http://${HOST}:${apiPort}`, username: 'admin', password: randomUUID() };
    const settings = [
      `listeners.tcp.1 = ${HOST}:${amqpPort}`,
      `management.tcp.ip = ${HOST}`,
      `management.tcp.port = ${apiPort}`,
      `default_user = ${config.username}`,
      `default_pass = ${config.password}`,
    ];
    try {
      await writeFile(join(folder, 'rabbitmq.conf'), `${settings.join('\n')}\n`);
      await writeFile(join(folder, 'enabled_plugins'), '[rabbitmq_management].\n');
      // An epmd of our own stays on loopback, and does not linger.
      const command = ['epmd', '-d', '-d', '-address', HOST, '-port', String(epmdPort)];
      stops.unshift(await startForeground({ command, ready: /entering the main/ }));
      const env = await environmentFor(folder, epmdPort);
      stops.unshift(await startForeground({ command: [PROGRAM], env, ready: /startup complete/ }));
      return { config, amqp: { host: HOST, port: amqpPort }, close };
    } catch (error) {
      await close();
      throw error;
    }
  });
}
