import { getAppContext } from '@forge/api';
import { MINUTE, SECOND } from './time';

/**
 * What a warm process remembers of the present minute, by installation, as it serves many sites. It is for what would
 * cost more to keep in storage than it saves. What is kept here may refuse a request, but never lets one in.
 */
export function minuteMemory<Kept>(blank: () => Kept): () => Kept {
  let memory = { minute: 0, bySite: new Map<string, Kept>() };
  return () => {
    const minute = Math.floor(Date.now() / MINUTE);
    if (memory.minute !== minute) memory = { minute, bySite: new Map() };
    const site = getAppContext().installationAri.toString();
    const kept = memory.bySite.get(site) ?? blank();
    memory.bySite.set(site, kept);
    return kept;
  };
}

export const secondsLeftInMinute = (): number => Math.ceil((MINUTE - (Date.now() % MINUTE)) / SECOND);
