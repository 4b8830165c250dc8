import { getTableConfig, getViewConfig } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import * as views from '../src/index.js';
import * as tables from '../src/schema.js';

const described = (column) => [column.name, column.getSQLType(), column.notNull];

test.for(Object.keys(views))('what a host reads of %s is in the schema', (exported) => {
  const view = getViewConfig(views[exported]);
  const table = getTableConfig(tables[exported]);
  expect([view.schema, view.name]).toEqual([table.schema, table.name]);
  for (const [field, column] of Object.entries(view.selectedFields)) {
    expect(described(column)).toEqual(described(tables[exported][field]));
  }
});
