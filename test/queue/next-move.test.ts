import { expect, test } from 'vitest';
import { nextMove } from '../../src/queue/next-move';

/** A worker that looked at 10,000 ms, found nothing, and now has 10,100 on its clock. */
const IDLE = {
  now: 10_100,
  role: 'alone',
  lookedAt: 10_000,
  dueAt: Infinity,
  isStale: false,
  inFlight: 0,
  hasStarted: false,
  faults: 0,
  hasBudget: true,
  standbyUntil: 0,
};
const work = { do: 'work' };
const wait = (until, orResult = true) => ({ do: 'wait', until, orResult });
const leave = (wakeAt) => ({ do: 'leave', wakeAt });

test.each([
  ['nothing is due', {}, leave(Infinity)],
  ['something is due in five seconds', { dueAt: 15_000 }, leave(15_000)],
  ['something fell due since it looked', { dueAt: 10_050 }, work],
  ['something is nearly due, and it has sent nothing', { dueAt: 10_600 }, leave(11_100)],
  ['something is nearly due, and it has been sending', { dueAt: 10_600, hasStarted: true }, wait(10_600)],
  ['something was due that it could not start', { dueAt: 9000, hasStarted: true }, leave(11_100)],
  ['it has changed what it saw', { isStale: true }, work],
  ['a request is out', { inFlight: 1 }, wait(15_000)],
  ['a request is out, and a retry is due first', { inFlight: 1, dueAt: 12_000 }, wait(12_000)],
  ['a request is out, and more was due than it had room for', { inFlight: 50, dueAt: 9000 }, wait(11_000)],
  ['a request has been out for five seconds', { inFlight: 1, now: 15_000 }, work],
  ['it leads', { role: 'leader', isStale: true, inFlight: 9 }, wait(10_500, false)],
  ['it leads, and its next pass is due', { role: 'leader', now: 10_500 }, work],
  ['it lost the election', { role: 'candidate', isStale: true }, wait(10_500, false)],
  ['it follows', { role: 'follower' }, leave(Infinity)],
  ['it follows, and has stored its event since it saw the leader', { role: 'follower', isStale: true }, work],
  ['it stands by', { role: 'follower', standbyUntil: 60_000 }, wait(11_000)],
  ['it stands by, and the leader has gone', { standbyUntil: 60_000 }, leave(Infinity)],
  ['it follows, with a request out', { role: 'follower', inFlight: 1 }, wait(15_000)],
  ['two passes have failed', { faults: 2, isStale: true }, wait(12_000, false)],
  ['four passes have failed', { faults: 4, isStale: true }, leave(20_100)],
  ['its budget is spent', { hasBudget: false, role: 'leader', inFlight: 50 }, leave(10_100)],
])('when %s', (_when, known, move) => {
  expect(nextMove({ ...IDLE, ...known })).toEqual(move);
});
