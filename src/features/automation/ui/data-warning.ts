const SMART_VALUE = /\{\{.*?\}\}/gs;
const SECTION = /^\{\{\s*[#/^]/;
/** Escaped by Automation, or never holding a quotation mark or a line break. */
const SAFE = /\.(jsonEncode|asJson\w*(\(.*\))?|key|id|accountId|url|size)\s*\}\}$/;

/** Automation fills smart values in before the action runs, so only the form can tell them from the JSON around them. */
export function dataWarning(data: string): string | undefined {
  if (!/^[\s[]*\{\s*"/.test(data)) return undefined;
  const values = data.match(SMART_VALUE) ?? [];
  const unsafe = values.find((value) => !SECTION.test(value) && !SAFE.test(value));
  if (unsafe)
    return `A quotation mark or a line break in ${unsafe} would break this JSON. Write ${unsafe.slice(0, -2).trimEnd()}.jsonEncode}} instead.`;
  if (values.some((value) => SECTION.test(value))) return undefined;
  try {
    JSON.parse(data.replace(SMART_VALUE, '0'));
    return undefined;
  } catch {
    return 'This is not valid JSON, so it would be sent as text.';
  }
}
