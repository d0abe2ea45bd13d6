import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ADMIN } from '../../sandbox/jira/people';
import { PREFERENCES } from '../../sandbox/ui/frame-data';
import { placeModules } from '../../sandbox/ui/places';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome', 'chrome.exe'];
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const NO_BROWSER = 'No Chromium or Chrome was found on PATH or in CHROME_PATH.';
const TIMEOUT_MS = 30_000;

const executablePath =
  process.env.CHROME_PATH ||
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find((path) => existsSync(path));

/** `describe`, for tests that need a browser. Without one they are skipped with a notice, and in CI they fail. */
export function describeInBrowser(name, tests) {
  if (executablePath) return describe(name, tests);
  if (process.env.CI === 'true') return it(name, () => expect.fail(`${NO_BROWSER} CI may not skip these tests.`));
  process.stderr.write(`Skipped "${name}". ${NO_BROWSER}\n`);
  return describe.skip(name, tests);
}

/**
 * Opens a UI module, named by key or type, and gives Playwright's page once the module has drawn something.
 * `issue` is the key of the issue that a panel is shown on; `path` is a page's sub-path, such as `/view/1`.
 * The test fails on any error in the browser that it has not taken with `takeErrors`.
 */
export async function openModule(site, module, { user = ADMIN, theme = 'light', issue = '', path = '' } = {}) {
  const place = placeModules(site.sandbox.platform.manifest).find(({ key, type }) => [key, type].includes(module));
  if (!place) throw new Error(`The manifest has no UI module ${module}.`);
  // One for each worker. It ends with the worker's process.
  globalThis.hooklineTestBrowser ??= chromium.launch({ executablePath, args: FLAGS });
  const localStorage = [
    { name: PREFERENCES.user, value: user },
    { name: PREFERENCES.theme, value: theme },
  ];
  const context = await (await globalThis.hooklineTestBrowser).newContext({
    viewport: { width: 1280, height: 900 },
    locale: 'en-US',
    timezoneId: 'UTC',
    reducedMotion: 'reduce',
    storageState: { cookies: [], origins: [{ origin: site.url, localStorage }] },
  });
  context.setDefaultTimeout(TIMEOUT_MS);
  const errors = [];
  context.on('weberror', (error) => errors.push(error.error().message));
  context.on('console', (message) => {
    // A refused `invoke` is the app's to handle, though the browser logs its status.
    if (message.type() === 'error' && !message.location().url.endsWith('/invoke')) errors.push(message.text());
  });
  onTestFinished(async () => {
    await context.close();
    expect(errors).toEqual([]);
  });
  const page = await context.newPage();
  await page.goto(`${site.url}${place.path}${issue && `/${issue}`}${path}`);
  await page.locator('[data-module] > *, .problems').first().waitFor({ state: 'attached' });
  return Object.assign(page, { takeErrors: () => errors.splice(0) });
}

/** With HOOKLINE_SCREENSHOTS=folder, saves the page there as `name-light.png` and `name-dark.png`. */
export async function screenshot(page, name) {
  const folder = process.env.HOOKLINE_SCREENSHOTS;
  if (!folder) return;
  const themeSwitch = page.locator('#theme');
  const themes = (await themeSwitch.inputValue()) === 'light' ? ['dark', 'light'] : ['light', 'dark'];
  for (const theme of themes) {
    await themeSwitch.selectOption(theme, { force: true });
    await page.locator(`html[data-color-mode=${theme}]`).waitFor();
    await page.screenshot({ path: join(folder, `${name}-${theme}.png`), fullPage: true, animations: 'disabled' });
  }
}
