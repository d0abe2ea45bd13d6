// A request that is about to be made reads its issue anyway. What its filters must ask of Jira then waits for that
// read, and the delivery goes on as `unchecked`.
import type { Endpoint } from '../../model/endpoint';
import { paceOf } from '../settle/health';
import type { Waiting } from '../sql/waiting';
import { nextStage } from '../stages';
import type { Question } from './types';

/** The longest window that an answer may wait for. Later, the issue may have changed or gone. */
const LONGEST_WAIT_SECONDS = 60;
const SHORT_LINE = 3;

type Staged = Pick<Waiting, 'type' | 'subject' | 'readyAt' | 'createdAt' | 'manual'>;

/** `waiting` is how many deliveries the endpoint has open. */
export function mayAskLate(row: Staged, endpoint: Endpoint, questions: Question[], waiting = Infinity): boolean {
  const { status, health, throttleRate, options } = endpoint;
  const isPrompt = status === 'active' && !health?.failures && !health?.slowedAt && throttleRate === null;
  if (!isPrompt || options.batch || row.manual || row.readyAt > Date.now()) return false;
  // A chat takes its messages slowly, and a flood that its filter turns down must not stand in that line.
  if (waiting > SHORT_LINE && (options.priorities || options.issueTypes) && paceOf(endpoint, Date.now())) return false;
  const isMerged = nextStage('screening', row, endpoint).state === 'collecting';
  if (!isMerged) return questions.every(({ about }) => about === 'issue' || about === 'comment' || about === 'worklog');
  // A window passes or fails as one, so the question must be about the issue and not about one edit of it.
  const isOfIssue = (question: Question): boolean => question.about === 'issue' && !question.isOfItem;
  return (options.coalesce?.maxSeconds ?? 0) <= LONGEST_WAIT_SECONDS && questions.every(isOfIssue);
}
