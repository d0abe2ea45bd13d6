// Bodies that are not JSON. The JSON is read as text, so that numbers keep their digits. Pure.
import type { EndpointOptions } from '../../model/endpoint';
import { itemTexts } from '../../platform/json-text';

export const CONTENT_TYPES = { form: 'application/x-www-form-urlencoded', text: 'text/plain; charset=utf-8' };

/** The trip through UTF-8 mends half a surrogate pair, which SQL refuses. */
const textOf = (json: string): string => (json.startsWith('"') ? Buffer.from(JSON.parse(json)).toString() : json);

export function encodeBody(json: string, bodyType: EndpointOptions['bodyType']): string | { cause: string } {
  if (bodyType === 'json') return json;
  if (bodyType === 'text')
    return json.startsWith('"')
      ? textOf(json)
      : { cause: 'For a body of plain text the transform must give text. $string(…) makes text of any value.' };
  return json.trimStart().startsWith('{')
    ? formOf(json)
    : { cause: 'For a form the transform must give an object, with a member for each field.' };
}

/** A list repeats its name, null is left out, and anything deeper goes as JSON. */
function formOf(json: string): string {
  const form = new URLSearchParams();
  const parts = itemTexts(json);
  for (let place = 0; place < parts.length; place += 2) {
    const [name = '', value = ''] = parts.slice(place, place + 2);
    for (const item of value.startsWith('[') ? itemTexts(value) : [value])
      if (item !== 'null') form.append(textOf(name), textOf(item));
  }
  return form.toString();
}
