import { bigint, customType, varchar } from 'drizzle-orm/mysql-core';

export const id = (name: string) => varchar(name, { length: 64 });

export const token = (name: string) => varchar(name, { length: 32 });

/** Epoch milliseconds, which no connection's time zone can shift. */
export const time = (name: string) => bigint(name, { mode: 'number' });

export const word = <Word extends string>(name: string) => varchar(name, { length: 16 }).$type<Word>();

/** JSON in a text column: Atlassian warns that the JSON type may be withdrawn. */
export const json = <Value>(name: string, type: 'text' | 'mediumtext' = 'text') =>
  customType<{ data: Value; driverData: string }>({
    dataType: () => type,
    toDriver: (value) => JSON.stringify(value),
    fromDriver: (text) => JSON.parse(text) as Value,
  })(name);
