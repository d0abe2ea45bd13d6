import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

export interface FarReceiver {
  port: number;
  /** The distinct webhooks received since the last call. */
  takeCount(): Promise<number>;
}

export async function withFarReceiver<Result>(use: (receiver: FarReceiver) => Promise<Result>): Promise<Result> {
  const child = fork(join(__dirname, 'receiver-process.ts'));
  const nextNumber = async (): Promise<number> => Number((await once(child, 'message'))[0]);
  try {
    return await use({
      port: await nextNumber(),
      takeCount() {
        child.send('count');
        return nextNumber();
      },
    });
  } finally {
    child.disconnect();
  }
}
