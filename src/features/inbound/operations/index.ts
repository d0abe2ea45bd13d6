import type { OperationName } from '../types';
import { comment } from './comment';
import { createIssue } from './create-issue';
import type { Operation } from './operation';
import { transition } from './transition';

export const OPERATIONS_BY_NAME: Record<OperationName, Operation> = { create_issue: createIssue, comment, transition };
