import type { CheckResult, Finding } from '../../features/self-check/check';
import { asCallError } from '../../ui/call';
import { admin, type Input } from '../admin';
import { checkWebCrypto } from './web-crypto-check';

const POLL_MS = 1000;

export interface Progress {
  results: CheckResult[];
  total: number;
  beyondTrial: string[];
}

/** A call that is cut off fails its own check, and the others go on. A refusal ends the run. */
async function findingOf(input: Input<'runCheck'>): Promise<Finding> {
  try {
    for (;;) {
      const finding = await admin('runCheck', input);
      if (finding) return finding;
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  } catch (error) {
    if (asCallError(error).kind !== 'fault') throw error;
    return { outcome: 'failed', detail: 'The call did not finish. It may have taken more than the 25 s allowed.' };
  }
}

export async function runSelfCheck(urls: Input<'startSelfCheck'>, show: (progress: Progress) => void): Promise<void> {
  const { runId, checks, beyondTrial } = await admin('startSelfCheck', urls);
  const results: CheckResult[] = [];
  const add = (result: CheckResult): void => {
    results.push(result);
    show({ results: [...results], total: checks.length + 1, beyondTrial });
  };
  add(await checkWebCrypto());
  for (const check of checks) add({ ...check, ...(await findingOf({ ...urls, runId, name: check.name })) });
}

export function summaryOf({ results, total }: Progress): string {
  const count = (outcome: Finding['outcome']): number => results.filter((row) => row.outcome === outcome).length;
  const unrun = results.length < total ? ` ${total - results.length} did not run.` : '';
  return `${count('passed')} passed, ${count('failed')} failed, ${count('untried')} could not be tried.${unrun}`;
}

export function reportOf(progress: Progress): string {
  return [
    `Hookline self-check: ${summaryOf(progress)}`,
    ...progress.results.map(({ outcome, name, detail }) => `[${outcome}] ${name}. ${detail}`),
    ...progress.beyondTrial.map((line) => `[cannot be tried] ${line}`),
  ].join('\n');
}
