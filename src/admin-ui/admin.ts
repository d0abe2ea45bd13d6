import type { AdminOperations } from '../features/admin';
import type { InputOf, ResultOf } from '../platform/resolver';
import { caller } from '../ui/call';

export const admin = caller<AdminOperations>();

export type Input<Name extends keyof AdminOperations> = InputOf<AdminOperations[Name]>;
export type Result<Name extends keyof AdminOperations> = ResultOf<AdminOperations[Name]>;
