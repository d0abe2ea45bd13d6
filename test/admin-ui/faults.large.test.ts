import { expect, it } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { startAdminSite } from '../admin/support';
import { describeInBrowser } from '../support/browser';
import { MINUTE } from '../support/site';
import { openAdmin } from './open-admin';

const BAD_VALUE = { fail: 'before', errno: 1406 };

describeInBrowser("the admin page, after a fault that is not a receiver's", () => {
  it('shows what is held up and what was given up, and runs the second again', async () => {
    const site = await startAdminSite();
    const shop = await site.endpoint({ description: 'Shop', eventTypes: ['order.*'] });
    const billing = await site.endpoint({ description: 'Billing', eventTypes: ['issue.*'] });
    site.intercept(({ body }) => (body.includes(`${billing.id}:signing`) ? { fail: 'before' } : undefined));
    const mend = site.intercept(({ body }) =>
      body.includes('insert ignore into `deliveries`') && body.includes('order.placed') ? BAD_VALUE : undefined,
    );
    await site.call('POST', '/app/jira/msg', { eventType: 'order.placed', payload: { number: 1 } });
    await site.emit(issueCreated(1, site.now()));
    await site.run(20 * MINUTE);
    const page = await openAdmin(site);
    await page.see('A fault is holding up 1 delivery to Billing.');
    await page.see('1 job or event was given up');
    await page.shot('given-up');
    await page.press('See why');
    await page.see('order.placed');
    await page.see('A fault injected by the sandbox.');
    await page.press('Close');
    mend();
    await page.press('Try again');
    await page.gone('1 job or event was given up');
    await site.run(MINUTE);
    expect(shop.bodies()).toEqual([{ number: 1 }]);
  });
});
