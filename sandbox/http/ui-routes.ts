import { Hono } from 'hono';
import { z } from 'zod';
import { textAt } from '../../src/platform/json';
import { parseInput } from '../../src/platform/refusal';
import { type DemoReceiver, outcomeOf, titleOf } from '../demo/receiver';
import { SITE } from '../forge/platform';
import { contextOf } from '../forge/resolvers';
import type { Sandbox } from '../sandbox';
import { hostBundle, resourceBundle } from '../ui/bundles';
import { type Activity, type Mail, SAMPLES, type Sample, type SiteView } from '../ui/frame-data';
import { placeModules } from '../ui/places';
import { sampleEvent } from '../ui/samples';
import { invokeRequest, jsonOf } from './control-routes';

const MOST_LISTED = 50;
const SCRIPT = { 'content-type': 'text/javascript; charset=utf-8' };
const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Hookline sandbox</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/_sandbox/ui/host.css">
<div id="root"></div>
<script src="/_sandbox/ui/host.js"></script>
</html>`;

const sampleRequest = z.object({ sample: z.enum(Object.keys(SAMPLES) as Sample[]) });

/** The page that shows the app's UI modules, and what that page asks for. */
export function uiRoutes(sandbox: Sandbox, receiver: DemoReceiver | undefined): Hono {
  const { platform, jira } = sandbox;
  return new Hono()
    .on('GET', ['/', '/jira/*', '/browse/*'], (c) => c.html(PAGE, 200, { 'x-frame-options': 'DENY' }))
    .get('/_sandbox/ui/host.js', async (c) => c.body((await hostBundle()).js, 200, SCRIPT))
    .get('/_sandbox/ui/host.css', async (c) => c.body((await hostBundle()).css, 200, { 'content-type': 'text/css' }))
    .get('/_sandbox/ui/resources/:key', async (c) => {
      const resource = platform.manifest.resources?.find(({ key }) => key === c.req.param('key'));
      return resource ? c.body((await resourceBundle(resource.path)).js, 200, SCRIPT) : c.notFound();
    })
    .get('/_sandbox/ui/site', (c) =>
      c.json<SiteView>({
        siteUrl: SITE.url,
        modules: placeModules(platform.manifest),
        users: [...jira.users.values()],
      }),
    )
    .get('/_sandbox/ui/activity', (c) => c.json(activityOf(sandbox, receiver)))
    .post('/_sandbox/ui/context', async (c) => {
      const place = parseInput(invokeRequest.omit({ functionKey: true }), await jsonOf(c));
      return Response.json(contextOf(platform, jira, place).context);
    })
    .post('/_sandbox/ui/samples', async (c) => {
      const event = sampleEvent(jira, parseInput(sampleRequest, await jsonOf(c)).sample);
      await sandbox.emit([event]);
      return c.json({ issueKey: textAt(event, 'issue', 'key') });
    });
}

function activityOf({ jira, platform }: Sandbox, receiver: DemoReceiver | undefined): Activity {
  const newest = <Item>(items: Item[], rank: (item: Item) => number): Item[] =>
    items.toSorted((a, b) => rank(b) - rank(a)).slice(0, MOST_LISTED);
  return {
    issues: newest(jira.issues.all(), ({ id }) => Number(id)).map(({ key, fields }) => ({
      key,
      summary: textAt(fields, 'summary') ?? '',
    })),
    received:
      receiver &&
      newest(receiver.received, ({ at }) => at).map((request) => {
        const { at, id, body } = request;
        return { at, id, body, title: titleOf(request), outcome: outcomeOf(request) };
      }),
    mail: newest(platform.ledger.shelf<Mail>('jira-mail').all(), ({ at }) => at),
  };
}
