import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { selectRows } from '../../sandbox/database/database';
import { openEmbedded } from '../../sandbox/database/embedded';
import { scratchFolder } from '../support/command';

test('a table in a folder can be changed again and again between writes that are metered', async () => {
  const database = await openEmbedded(scratchFolder());
  onTestFinished(database.close);
  const written = [];
  await database.query('CREATE TABLE things (id INT PRIMARY KEY)');
  for (const id of [1, 2, 3]) {
    await database.query(`INSERT INTO things (id) VALUES (${id})`, { onUsage: (usage) => written.push(usage.bytes) });
    await database.query(`ALTER TABLE things ADD COLUMN added_${id} INT`);
  }
  expect(await selectRows(database, 'SELECT id FROM things')).toEqual([{ id: 1 }, { id: 2 }, { id: 3 }]);
  expect(written).toEqual([8, 16, 24]);
});

test('a table takes writes after a kill that left only some of its trigger files', async () => {
  const folder = scratchFolder();
  const metered = { onUsage() {} };
  const before = await openEmbedded(folder);
  await before.query('CREATE TABLE things (id INT PRIMARY KEY)');
  await before.query('INSERT INTO things VALUES (1)', metered);
  await before.close();
  // Each trigger's name is written to a file of its own, and then the table's triggers to this one.
  rmSync(join(folder, 'test/things.TRG'));

  const after = await openEmbedded(folder);
  onTestFinished(after.close);
  await after.query('INSERT INTO things VALUES (2)', metered);
  expect(await selectRows(after, 'SELECT id FROM things')).toEqual([{ id: 1 }, { id: 2 }]);
});

test("a kill between InnoDB's part of a change and the table's definition leaves the table usable", async () => {
  const folder = scratchFolder();
  const file = (name) => join(folder, 'test', name);
  const before = await openEmbedded(folder);
  await before.query('CREATE TABLE things (id INT PRIMARY KEY)');
  await before.query('INSERT INTO things VALUES (1)');
  const oldDefinition = readFileSync(file('things.frm'));
  await before.query('ALTER TABLE things ADD COLUMN added INT DEFAULT 7');
  await before.close();
  // An ALTER puts its definition in place last, and a CREATE writes it first.
  renameSync(file('things.frm'), file('#sql-alter-2a-1-1.frm'));
  writeFileSync(file('things.frm'), oldDefinition);
  writeFileSync(file('others.frm'), oldDefinition);

  const after = await openEmbedded(folder);
  onTestFinished(after.close);
  expect(await selectRows(after, 'SELECT * FROM things')).toEqual([{ id: 1, added: 7 }]);
  await after.query('CREATE TABLE IF NOT EXISTS others (id INT PRIMARY KEY)');
  expect(await after.query('INSERT INTO others VALUES (1)')).toEqual({ affectedRows: 1 });
});
