import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ProvisioError } from '@provisio/core';

export interface ScratchDatabase {
  /** For the engine's `database`. */
  location: string;
  remove(): Promise<void>;
}

const EMBEDDED = 'memory://';
const isServer = (location = '') => /^postgres(ql)?:\/\//i.test(location);

/** An application's DATABASE_URL may name another kind of database, which is passed over. */
export function chooseDatabase(given: string | undefined): string {
  const { PROVISIO_TEST_SERVER_URL, DATABASE_URL } = process.env;
  if (!given) return [PROVISIO_TEST_SERVER_URL, DATABASE_URL].find(isServer) ?? EMBEDDED;
  if (given === EMBEDDED || isServer(given)) return given;
  throw new ProvisioError('invalid-config', `database: give a postgres:// URL, or ${EMBEDDED}.`);
}

async function execute(serverUrl: string, statement: string): Promise<void> {
  const { default: postgres } = await import('postgres');
  const sql = postgres(serverUrl, { max: 1, onnotice: () => {} });
  await sql.unsafe(statement).finally(() => sql.end());
}

async function onServer(serverUrl: string): Promise<ScratchDatabase> {
  const name = `provisio_contract_${randomBytes(8).toString('hex')}`;
  await execute(serverUrl, `create database ${name} template template0`).catch((cause: Error) => {
    const message = `The contract could not make a database of its own on the PostgreSQL server (${cause.message}). Use a role that may, or set database: '${EMBEDDED}'.`;
    throw new ProvisioError('database', message, { cause });
  });
  const url = new URL(serverUrl);
  url.pathname = name;
  for (const override of ['database', 'dbname']) url.searchParams.delete(override);
  return {
    location: url.href,
    remove: () => execute(serverUrl, `drop database if exists ${name} with (force)`),
  };
}

// A folder outlasts its engine, so that the next one need not set PostgreSQL up again.
async function embedded(): Promise<ScratchDatabase> {
  const location = await mkdtemp(join(tmpdir(), 'provisio-contract-'));
  return { location, remove: () => rm(location, { recursive: true, force: true }) };
}

const opened = new Map<string, Promise<ScratchDatabase>>();

/** The database that the suites of one test file share. */
export function scratchDatabase(choice: string): Promise<ScratchDatabase> {
  const database = opened.get(choice) ?? (choice === EMBEDDED ? embedded() : onServer(choice));
  opened.set(choice, database);
  return database;
}

export async function removeScratchDatabases(): Promise<void> {
  const databases = await Promise.allSettled(opened.values());
  opened.clear();
  for (const each of databases) if (each.status === 'fulfilled') await each.value.remove();
}
