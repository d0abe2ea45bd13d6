import { randomId } from '../../platform/ids';
import { isKeyConflict, withKvs } from '../../platform/kvs';
import { MINUTE } from '../../platform/time';
import { lastSweepAt } from '../../queue/status';
import { EXPRESSION_LIMITS, evaluate } from '../../transform/evaluate';
import { type Check, codesOf, passedIf, untried } from './check';

const ENDLESS_EXPRESSION = '($loop := function($n) { $loop($n + 1) }; $loop(0))';
const LONGEST_SWEEP_GAP_MINUTES = 15;

export const PLATFORM_CHECKS: Check[] = [
  {
    name: 'Storage refuses to create a key twice',
    matters: 'Locks and rate limits rest on recognising this refusal.',
    async run() {
      const key = randomId('self-check');
      const create = (): Promise<unknown> =>
        withKvs((store) => store.set(key, true, { keyPolicy: 'FAIL_IF_EXISTS', ttl: { value: 1, unit: 'HOURS' } }));
      await create();
      const error = await create().then(
        () => undefined,
        (thrown: unknown) => thrown,
      );
      await withKvs((store) => store.delete(key));
      const answer = error ? codesOf(error) : 'no error';
      return passedIf(isKeyConflict(error), `The second write gave: ${answer}.`);
    },
  },
  {
    name: 'A runaway transform is stopped',
    matters: "Otherwise one endpoint's transform could hold up every delivery.",
    async run() {
      const result = evaluate(ENDLESS_EXPRESSION, '{}');
      const answer = result.kind === 'error' ? result.message : 'It ended by itself.';
      return passedIf(answer.includes(`${EXPRESSION_LIMITS.millis} ms`), `An endless loop was run. ${answer}`);
    },
  },
  {
    name: 'The five-minute trigger runs',
    matters: 'It takes up any work that a lost wake-up left behind.',
    async run() {
      const at = await lastSweepAt();
      if (at === undefined)
        return untried('It has not run yet. The first run comes about five minutes after installing.');
      const minutes = Math.floor((Date.now() - at) / MINUTE);
      return passedIf(minutes <= LONGEST_SWEEP_GAP_MINUTES, `It last ran ${minutes} min ago.`);
    },
  },
];
