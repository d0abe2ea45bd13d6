// Mends the faults that lite4mariadb 0.1.2 has when its database is in a folder.
import { closeSync, existsSync, fstatSync, openSync, readdirSync, readSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';

/** The engine's one database. */
export const TABLES_FOLDER = 'test';
const ENGINE_FILE = /^(ibdata1|ibtmp1|ib_logfile\d+|undo\d+|aria_log.*)$/;
const TRIGGER_FILE = /\.TR[GN][~-]?$/;
/** InnoDB's own tablespaces, in the order of their ids. */
const TABLESPACES = ['ibdata1', 'undo001', 'undo002', 'undo003'];
const PAGE_BYTES = 16_384;
/** Where a tablespace's first page has each field, as in MariaDB's fil0fil.h and fsp0fsp.h. */
const OFFSETS = { type: 24, pageSpace: 34, space: 38, pages: 46, flags: 54, checksum: PAGE_BYTES - 4 };
const HEADER_TYPE = 8;
/** Pages of 16 KiB, in the full_crc32 format. */
const FLAGS = 0x15;
const CRC32C_POLYNOMIAL = 0x82f63b78;

/** Readies the files that a kill left for the engine to open. It is safe to repeat, and to kill. */
export function repairFiles(folder: string): void {
  const tables = join(folder, TABLES_FOLDER);
  if (!namesIn(tables).some((name) => name.endsWith('.frm'))) {
    // With no table, nothing was ever stored, and the engine cannot go on from files that it had half made.
    removeAll(ENGINE_FILE, folder);
    return;
  }
  for (const [space, name] of TABLESPACES.entries()) restoreHeader(join(folder, name), space);
  // A trigger that was half made can be neither dropped nor replaced. All are the sandbox's, and are made on demand.
  removeAll(TRIGGER_FILE, tables);
}

function removeAll(pattern: RegExp, folder: string): void {
  for (const name of namesIn(folder)) if (pattern.test(name)) rmSync(join(folder, name));
}

const namesIn = (folder: string): string[] => (existsSync(folder) ? readdirSync(folder) : []);

/**
 * In a new database's first seconds, all that is stored is in the redo log and the tablespaces are blank. InnoDB can
 * rebuild every page from that log, but first refuses a tablespace that has no header.
 */
function restoreHeader(file: string, space: number): void {
  if (!existsSync(file)) return;
  const descriptor = openSync(file, 'r+');
  try {
    const page = Buffer.alloc(PAGE_BYTES);
    readSync(descriptor, page, 0, PAGE_BYTES, 0);
    if (page.some((byte) => byte !== 0)) return;
    page.writeUInt16BE(HEADER_TYPE, OFFSETS.type);
    page.writeUInt32BE(space, OFFSETS.pageSpace);
    page.writeUInt32BE(space, OFFSETS.space);
    page.writeUInt32BE(fstatSync(descriptor).size / PAGE_BYTES, OFFSETS.pages);
    page.writeUInt32BE(FLAGS, OFFSETS.flags);
    page.writeUInt32BE(crc32c(page.subarray(0, OFFSETS.checksum)), OFFSETS.checksum);
    writeSync(descriptor, page, 0, PAGE_BYTES, 0);
  } finally {
    closeSync(descriptor);
  }
}

function crc32c(bytes: Buffer): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? CRC32C_POLYNOMIAL : 0);
  }
  return ~crc >>> 0;
}

/** The part of Emscripten's file system that is used here. */
interface FileSystem {
  filesystems: { NODEFS: { node_ops: { rename(file: object, folder: object, name: string): void } } };
  lookupNode(folder: object, name: string): object;
  destroyNode(file: object): void;
}

/**
 * Emscripten keeps a cache of names, and leaves in it a file that a rename has replaced. MariaDB replaces a table's
 * file of triggers so. Once that file was deleted it would still seem to exist, and the table could not be opened.
 */
export function forgetReplacedFiles({ FS }: { FS: FileSystem }): void {
  const operations = FS.filesystems.NODEFS.node_ops;
  const { rename } = operations;
  operations.rename = (file, folder, name) => {
    rename(file, folder, name);
    // The renamed file is not in the cache yet, so this finds the replaced one if that is there.
    FS.destroyNode(FS.lookupNode(folder, name));
  };
}
