import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parse } from 'yaml';

export const APP_ROOT = resolve(__dirname, '../..');

export interface EntitySchema {
  name: string;
  attributes: Record<string, { type: 'string' | 'boolean' | 'float' | 'integer' | 'any' }>;
  indexes?: (string | { name: string; range: string[]; partition?: string[] })[];
}

interface FunctionModule {
  key: string;
  function: string;
}

export interface UiModule {
  key: string;
  /** Such as `jira:adminPage`. */
  type: string;
  title: string;
  resource: string;
  resolver?: { function: string };
}

export interface ActionModule extends FunctionModule {
  name: string;
  config: { resource: string };
  resolver?: { function: string };
  inputs: Record<string, { type: 'string' | 'integer' | 'number' | 'boolean'; required: boolean }>;
}

export interface Manifest {
  app: { id: string; storage?: { entities: EntitySchema[] } };
  modules: {
    function: { key: string; handler: string; timeoutSeconds?: number }[];
    trigger?: (FunctionModule & { events: string[] })[];
    consumer?: (FunctionModule & { queue: string })[];
    scheduledTrigger?: (FunctionModule & { interval: 'fiveMinute' | 'hour' | 'day' | 'week' })[];
    webtrigger?: FunctionModule[];
    'automation:actionProvider'?: { actions: string[] }[];
    action?: ActionModule[];
    sql?: unknown[];
  };
  resources?: { key: string; path: string }[];
  permissions: { scopes: string[]; external?: { fetch?: { backend?: { address: string }[] } } };
}

export function readManifest(): Manifest {
  return parse(readFileSync(join(APP_ROOT, 'manifest.yml'), 'utf8')) as Manifest;
}

/** Automation offers only the actions that a provider lists. */
export function automationActionsOf({ modules }: Manifest): ActionModule[] {
  const offered = modules['automation:actionProvider']?.flatMap(({ actions }) => actions) ?? [];
  return modules.action?.filter(({ key }) => offered.includes(key)) ?? [];
}

export function uiModulesOf(manifest: Manifest): UiModule[] {
  const forms = automationActionsOf(manifest).map(({ key, name, config, resolver }) => ({
    key,
    type: 'action',
    title: name,
    resource: config.resource,
    resolver,
  }));
  const pages = Object.entries(manifest.modules).flatMap(([type, modules]) =>
    type.startsWith('jira:') ? (modules as Omit<UiModule, 'type'>[]).map((module) => ({ ...module, type })) : [],
  );
  return [...pages, ...forms];
}

/** `triggers/product.handler` is the export `handler` of `src/triggers/product`. */
export function splitHandler(handler: string): { file: string; exported: string } {
  const dot = handler.lastIndexOf('.');
  return { file: handler.slice(0, dot), exported: handler.slice(dot + 1) };
}

export function handlerFilesOf(manifest: Manifest): string[] {
  return [...new Set(manifest.modules.function.map(({ handler }) => splitHandler(handler).file))];
}
