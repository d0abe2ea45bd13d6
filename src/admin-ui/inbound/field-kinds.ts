import type { OperationName } from '../../features/inbound/types';

export interface FieldKind {
  name: string;
  label: string;
  /** Examples of fixed text, and of an expression. */
  fixed: string;
  path: string;
  /** `rare` ones are folded away. */
  need?: 'required' | 'rare';
  isUsuallyFixed?: boolean;
  isList?: boolean;
  isLong?: boolean;
}

const ISSUE: FieldKind = { name: 'issue', label: 'Issue key', fixed: 'OPS-1', path: 'data.issue', need: 'required' };
const RARE = { need: 'rare', isUsuallyFixed: true } as const;

export const FIELD_KINDS: Record<OperationName, FieldKind[]> = {
  create_issue: [
    { name: 'summary', label: 'Summary', fixed: 'A build failed', path: 'data.title', need: 'required' },
    { name: 'description', label: 'Description', fixed: '', path: 'data.text', isLong: true },
    { name: 'issueType', label: 'Issue type', fixed: 'Task', path: 'data.type', isUsuallyFixed: true },
    { name: 'project', label: 'Project', fixed: 'Needed if the rule has several', path: 'data.project', ...RARE },
    { name: 'priority', label: 'Priority', fixed: 'High', path: 'data.priority', ...RARE },
    { name: 'labels', label: 'Labels', fixed: 'alert, production', path: 'data.tags', isList: true, ...RARE },
    { name: 'components', label: 'Components', fixed: 'Billing, API', path: 'data.service', isList: true, ...RARE },
    { name: 'assignee', label: 'Assignee', fixed: 'An account id', path: 'data.owner', ...RARE },
    { name: 'dueDate', label: 'Due date', fixed: '2026-03-02', path: 'data.due', need: 'rare' },
  ],
  comment: [ISSUE, { name: 'body', label: 'Comment', fixed: '', path: 'data.text', need: 'required', isLong: true }],
  transition: [
    ISSUE,
    { name: 'to', label: 'To status', fixed: 'Done', path: 'data.status', need: 'required', isUsuallyFixed: true },
  ],
};
