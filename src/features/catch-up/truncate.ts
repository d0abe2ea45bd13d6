import { MAX_BODY_BYTES } from '../../model/message';
import { isObject, type JsonObject } from '../../platform/json';
import { clip, wireBytes } from '../../platform/text';

/** Leaves room for the envelope, and for the fields that an endpoint adds. Measured as the payload is: escaped again. */
const MOST_DATA_BYTES = MAX_BODY_BYTES - 50_000;
/** Jira's limit for a text field. */
const LONGEST_TEXT = 32_768;
const SHORTEST_TEXT = 256;
const MOST_PATHS = 50;

const fits = (data: JsonObject): boolean => wireBytes(JSON.stringify(data)) <= MOST_DATA_BYTES;

/** Cuts long texts ever shorter until the data fits, and long lists only if that is not enough. `truncated` has their paths. */
export function truncatedToFit(data: JsonObject): JsonObject {
  let result = data;
  for (let text = LONGEST_TEXT; text >= SHORTEST_TEXT && !fits(result); text /= 2) result = cut(data, text, Infinity);
  for (let list = 1024; list >= 1 && !fits(result); list /= 2) result = cut(data, SHORTEST_TEXT, list);
  return result;
}

function cut(data: JsonObject, mostCharacters: number, mostItems: number): JsonObject {
  const paths: string[] = [];
  const shortened = (value: unknown, path: string): unknown => {
    if (typeof value === 'string' && value.length > mostCharacters) {
      paths.push(path);
      return clip(value, mostCharacters);
    }
    if (Array.isArray(value)) {
      if (value.length > mostItems) paths.push(path);
      return value.slice(0, mostItems).map((item, index) => shortened(item, `${path}[${index}]`));
    }
    if (!isObject(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([name, member]) => [name, shortened(member, path ? `${path}.${name}` : name)]),
    );
  };
  return { ...(shortened(data, '') as JsonObject), truncated: paths.slice(0, MOST_PATHS) };
}
