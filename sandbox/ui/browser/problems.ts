import { Store } from './store';

export const problems = new Store<string[]>([]);

/** Shows, on the page and in the console, something that would not work on Forge or that the sandbox cannot do. */
export function reportProblem(problem: string): void {
  if (problems.value.includes(problem)) return;
  console.error(`[renderer] ${problem}`);
  problems.set([...problems.value, problem]);
}
