import { startPostgres } from './postgres.js';

/** Gives a vitest run one server for `createDatabase`: DATABASE_URL's, or one of its own. */
export default async function setUp(): Promise<(() => Promise<void>) | undefined> {
  if (process.env.DATABASE_URL) return undefined;
  const server = await startPostgres({ fsync: false, settings: { max_connections: 400 } });
  process.env.PROVISIO_TEST_SERVER_URL = server.url;
  return server.stop;
}
