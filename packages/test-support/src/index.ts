export { debianServer } from './debian.js';
export { eventually } from './eventually.js';
export { freePort } from './ports.js';
export { createDatabase, type TestDatabase } from './postgres-database.js';
export { startPostgres, type Postgres, type PostgresOptions } from './postgres.js';
export { isFullRun } from './full-run.js';
