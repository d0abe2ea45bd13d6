import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { format } from 'node:util';
import { compileFunction } from 'node:vm';
import { build, type Plugin } from 'esbuild';
import type { Timer } from '../clock';
import { currentInvocation, type Invocation } from './invocation';
import { APP_ROOT, handlerFilesOf, type Manifest } from './manifest';

/** The exports of each handler file. Like a warm Forge process, one copy serves every site. */
export type AppCode = Map<string, Record<string, unknown>>;

/** One bundle for each handler file, as Forge makes them, with the real `@forge/*` packages inside. */
export async function bundleApp(manifest: Manifest, plugins: Plugin[] = []): Promise<Map<string, string>> {
  const files = handlerFilesOf(manifest);
  const outdir = join(APP_ROOT, 'unwritten');
  const { outputFiles } = await build({
    entryPoints: Object.fromEntries(files.map((file) => [file, join(APP_ROOT, 'src', file)])),
    absWorkingDir: APP_ROOT,
    outdir,
    write: false,
    bundle: true,
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    logLevel: 'silent',
    plugins,
  });
  return new Map(
    files.map((file) => [file, outputFiles.find(({ path }) => path === join(outdir, `${file}.js`))?.text ?? '']),
  );
}

const stores = new AsyncLocalStorage<ReadonlyMap<object, unknown>>();

/**
 * Node pays for each AsyncLocalStorage that has ever run, on every promise. Forge gives each bundle a process, but here
 * all bundles of all loads share one, so theirs ride on a single one.
 */
class SharedStorage {
  run<Result>(store: unknown, work: () => Result): Result {
    return stores.run(new Map(stores.getStore()).set(this, store), work);
  }

  getStore(): unknown {
    return stores.getStore()?.get(this);
  }
}

/** The bundles get their own clock, network and console as parameters; the process's globals are left alone. */
export function loadApp(bundles: Map<string, string>): AppCode {
  const scope = appScope();
  const requireBuiltin = (name: string): unknown => {
    if (!isBuiltin(name)) throw new Error(`The bundle needs ${name}, which Forge would not have.`);
    return name === 'node:async_hooks' ? { ...require(name), AsyncLocalStorage: SharedStorage } : require(name);
  };
  return new Map(
    [...bundles].map(([file, code]) => {
      const module = { exports: {} };
      const parameters = { ...scope, module, exports: module.exports, require: requireBuiltin };
      compileFunction(`(() => {${code}\n})()`, Object.keys(parameters), { filename: `bundle:${file}` })(
        ...Object.values(parameters),
      );
      return [file, module.exports];
    }),
  );
}

function running(): Invocation {
  const invocation = currentInvocation.getStore();
  if (!invocation) throw new Error('The app used the platform outside an invocation.');
  return invocation;
}

function appScope(): Record<string, unknown> {
  const now = (): number => currentInvocation.getStore()?.clock.now() ?? Date.now();
  const shadows: Record<string, unknown> = {
    Date: new Proxy(Date, {
      construct: (target, parts, newTarget) => Reflect.construct(target, parts.length ? parts : [now()], newTarget),
      get: (target, name) => (name === 'now' ? now : Reflect.get(target, name)),
    }),
    Math: Object.create(Math, {
      random: { value: () => currentInvocation.getStore()?.host.random() ?? Math.random() },
    }),
    setTimeout(callback: () => void, ms = 0): Timer {
      const invocation = running();
      const context = new AsyncResource('Timer');
      const timer = invocation.clock.after(
        ms,
        () => invocation.timers.delete(timer) && context.runInAsyncScope(callback),
      );
      if (!invocation.ended) invocation.timers.add(timer);
      return timer;
    },
    clearTimeout(timer?: Timer): void {
      if (timer && running().timers.delete(timer)) running().clock.cancel(timer);
    },
    fetch: (url: string | URL, init?: RequestInit) => running().host.fetch(url, init),
    console: Object.fromEntries(
      ['debug', 'log', 'info', 'warn', 'error'].map((level) => [
        level,
        (...parts: unknown[]) => running().host.log(level, format(...parts)),
      ]),
    ),
  };
  const overrides = {
    ...shadows,
    __forge_fetch__: (...call: Parameters<Invocation['host']['platformFetch']>) =>
      running().host.platformFetch(...call),
    get __forge_runtime__() {
      return currentInvocation.getStore()?.host.runtime;
    },
  };
  const global = new Proxy(overrides, { get: (own, name) => Reflect.get(name in own ? own : globalThis, name) });
  return { ...shadows, global, globalThis: global };
}
