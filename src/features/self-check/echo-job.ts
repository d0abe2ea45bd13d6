import type { JobKind } from '../../model/job';

/** Only notes when it ran. That it did shows that a queue event reached a worker, which claimed a job. */
export const echoJob: JobKind<Record<string, never>, { ranAt: number }> = {
  name: 'admin.self-check',
  step: async () => ({ progress: { ranAt: Date.now() } }),
};
