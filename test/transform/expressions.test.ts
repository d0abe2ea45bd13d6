import fc from 'fast-check';
import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { planOf } from '../../src/features/inbound/plan';
import { jqlWarnings, straightJql } from '../../src/platform/jql-quotes';
import { evaluate, syntaxErrorIn } from '../../src/transform/evaluate';
import { typographyWarnings } from '../../src/transform/straighten';
import { MINUTE, startSite } from '../support/site';

/** The result's JSON, or the error. */
function run(expression, input = '{}') {
  const result = evaluate(expression, input);
  return result.kind === 'error' ? `Error: ${result.message}` : result.json;
}

test('every built-in works, called outright, passed on and partly applied', () => {
  const calls = [
    ['$sum([1,2]), $count([1,2]), $max([1,2]), $min([1,2]), $average([1,2])', [3, 2, 2, 1, 1.5]],
    ['$string({"a":0.1+0.2}), $substring("a🎉c",1,1), $length("🎉")', ['{"a":0.3}', '🎉', 1]],
    ['$substringBefore("a-b","-"), $substringAfter("a-b","-"), $trim(" a  b ")', ['a', 'b', 'a b']],
    ['$lowercase("É"), $uppercase("é"), $pad("7",-3,"0"), $join(["a","b"],"-")', ['é', 'É', '007', 'a-b']],
    ['$match("ab",/b/).index, $contains("ab",/b/), $replace("ab",/(a)/,"$1$1")', [1, true, 'aab']],
    ['$split("a,b",","), $split("a1b",/\\d/), $split("abc","",2)', ['a', 'b', 'a', 'b', 'a', 'b']],
    ['$formatNumber(1234.5,"#,##0.00"), $formatBase(255,16), $formatInteger(2,"w")', ['1,234.50', 'ff', 'two']],
    ['$parseInteger("1,200","#,##0"), $number("0x1F"), $number("1.5"), $number(true)', [1200, 31, 1.5, 1]],
    ['$floor(1.5), $ceil(1.5), $round(1.25,1), $abs(-1), $sqrt(4), $power(2,3)', [1, 2, 1.2, 1, 2, 8]],
    ['$random() < 1, $boolean(""), $not(0), $exists(a), $type(1)', [true, false, true, false, 'number']],
    ['$map(["1","2"],$number), $map([1.5],$floor), $map(["a"],$base64encode)', [1, 2, 1, 'YQ==']],
    ['$filter([1,2],function($n){$n>1}), $single([1]), $reduce([1,2],function($a,$b){$a+$b})', [2, 1, 3]],
    ['$zip([1],[2]), $append(1,2), $reverse([1,2]), $sort([2,1])', [[1, 2], 1, 2, 2, 1, 1, 2]],
    ['$shuffle([1]), $distinct([1,1]), $keys({"a":1}), $lookup({"a":1},"a")', [1, 1, 'a', 1]],
    ['$sift({"a":1,"b":0},$boolean), $spread({"a":1}), $merge([{"a":1}])', [{ a: 1 }, { a: 1 }, { a: 1 }]],
    ['$each({"a":1},function($v,$k){$k}), $clone({"a":[1]}), $assert(true)', ['a', { a: [1] }]],
    ['$encodeUrl("é/"), $encodeUrlComponent("/"), $decodeUrl("%C3%A9")', ['%C3%A9/', '%2F', 'é']],
    ['$decodeUrlComponent("%2F"), $toMillis($now()) = $millis()', ['/', true]],
    ['$fromMillis(0), $toMillis("02/01/1970","[D]/[M]/[Y]")', ['1970-01-01T00:00:00.000Z', 86_400_000]],
    ['$substring(?,0,1)("ab"), $split(?,",")("a,b"), $round(?,1)(1.26), ("a").$uppercase()', ['a', 'a', 'b', 1.3, 'A']],
    [
      '7 % 4, 1 - -2, -(1 + 1), 1 / 4, missing + 1, (1 + 1)[0], 1772443800123 * 1e6',
      [3, 3, -2, 0.25, 2, 1772443800123e6],
    ],
  ];
  for (const [list, results] of calls) expect.soft(run(`[${list}]`), list).toBe(JSON.stringify(results));
  expect(run('$error("Mine")')).toContain('Mine');
  expect(run('"a" + 1')).toMatch(/left side of the "\+" operator.*position 5/);
});

test('Base64 is of UTF-8', () => {
  const roundTrip = (text) => {
    const encoded = Buffer.from(text).toString('base64');
    const input = JSON.stringify({ text, encoded, urlSafe: Buffer.from(text).toString('base64url') });
    const json = run('[$base64encode(text), $base64decode(encoded), $base64decode(urlSafe)]', input);
    expect(json).toBe(JSON.stringify([encoded, text, text]));
  };
  fc.assert(fc.property(fc.string({ unit: 'binary' }), roundTrip), { seed: 1, numRuns: 50, examples: [['a']] });
});

const BIG = '1187654321098765431';
const NUMBERS = `{"id":${BIG},"next":1187654321098765432,"minus":-${BIG},"price":12345678901234567.89,"lat":52.520006599999995,
  "huge":1e400,"wei":1000000000000000000000,"one":1,"almost":0.99999999999999999999,"text":"${BIG}"}`;

test.each([
  ['{"a": id, "b": [next, minus]}', `{"a":${BIG},"b":[1187654321098765432,-${BIG}]}`],
  ['[price, huge, wei, one, almost]', '[12345678901234567.89,1e400,1000000000000000000000,1,0.99999999999999999999]'],
  ['["#" & id, $string([id]), «{id}», $string(lat)]', `["#${BIG}","[${BIG}]","${BIG}","52.520006599999995"]`],
  [`[id = next, id < next, id = ${BIG}, next in [${BIG}], minus = -${BIG}]`, '[false,true,true,false,true]'],
  ['[$type(id), almost < one, one + 1, lat * 2]', '["number",true,2,105.04001319999999]'],
  ['$sort($distinct([next, id, id]))', `[${BIG},1187654321098765432]`],
  ['{"a": id, "b": 1 / 3} ~> |$|{"c": 1}|', `{"a":${BIG},"b":0.3333333333333333,"c":1}`],
  ['[$number(text), $number(next), $max([id, next])]', `[${BIG},1187654321098765432,1187654321098765432]`],
  ['[9007199254740993, $number("9007199254740999")]', '[9007199254740993,9007199254740999]'],
])('%s keeps every digit', (expression, json) => expect(run(expression, NUMBERS)).toBe(json));

test.each([
  ['id + 1', `${BIG} has too many digits`],
  ['-id', 'too many digits'],
  ['id % 10', 'too many digits'],
  ['$sum([id])', 'too many digits'],
  ['$map([price], $floor)', 'too many digits'],
  ['$formatBase(id, 16)', 'too many digits'],
  ['9007199254740991 + 2', 'too many digits'],
  ['$sum([9007199254740991, 2])', 'too many digits'],
  ['$power(2, 64)', 'too many digits'],
  [`$parseInteger("${BIG}", "0")`, 'too many digits'],
  ['[id..id]', 'too many digits'],
  ['$formatNumber(0 / 0, "0.0")', 'out of range'],
  ['$string({"a": 0 / 0})', 'out of range'],
  ['$formatInteger($parseInteger("none", "0"), "0")', 'not a number'],
  ['$fromMillis(1e16)', 'not a time'],
  ['$toMillis("2026-02-30")', 'no such date'],
  ['$toMillis("12/31/2026", "[D]/[M]/[Y]")', 'no such date'],
  ['$toMillis("31/12/26", "[D]/[M]/[Y]")', 'four digits'],
  ['$replace("a", "a", $uppercase)', 'regular expression'],
  ['$base64decode("a!")', 'not Base64'],
  ['$base64decode("/w==")', 'not UTF-8'],
  ['$count($split($pad("", 999998, ","), ","))', 'more than 100000 items'],
  ['$count($map([$pad("", 200000)], function($s) { {"a": $split(?, "")($s)} }))', 'more than 100000 items'],
  ['($a := $pad("", 600000); $exists(«{$a}{$a}»))', 'text longer than'],
  // On a busy machine the time runs out first.
  ['($s := $pad("", 900000, "a"); $count($map([1..80].$s, $uppercase)))', '(too much memory|ran for longer)'],
])('%s fails with the cause', (expression, cause) =>
  expect(run(expression, NUMBERS)).toMatch(new RegExp(`^Error: .*${cause}`)),
);

test('an inbound rule maps a long id with all its digits', () => {
  const rule = { operation: 'create_issue', projects: ['DEMO'], fields: { summary: 'id', customfield_1: 'lat' } };
  expect(planOf(rule, NUMBERS).fields).toMatchObject({ summary: BIG, customfield_1: 52.520006599999995 });
});

test('splitting into characters keeps each whole', () => expect(run('$split("a🎉", "")')).toBe('["a","🎉"]'));

test('a time is local to its zone, however that is written', () => {
  const at = (day, zone) => run(`$fromMillis(${Date.parse(`${day}T12:00Z`)}, "[H01]:[m01]", "${zone}")`);
  const summer = {
    '14:00': ['Europe/Berlin', 'europe/berlin', 'CET', 'CEST', '+0200', '0200', '+02:00', '+02', '+2', 'UTC+2'],
    '12:00': ['Z', 'UTC', 'gmt', '0000', '0', '-00:00'],
    '17:30': ['Asia/Kolkata', '+05:30', 'GMT +5:30', '+530'],
    '08:00': ['America/New York', 'US/Eastern', 'ET', 'EDT', '−04:00', 'Etc/GMT+4'],
    '11:30': ['-00:30'],
  };
  for (const [time, zones] of Object.entries(summer))
    for (const zone of zones) expect.soft(at('2026-07-01', zone), zone).toBe(`"${time}"`);
  expect(at('2026-01-01', 'Europe/Berlin')).toBe('"13:00"');
  for (const zone of ['Europe/Berln', '', '+25:00', '+02:75', '2h', 'BST', 'IST'])
    expect.soft(at('2026-07-01', zone), zone).toMatch(/^Error: .*time zone/);
  expect(run('$now("[Z]", "Asia/Tokyo")')).toBe('"+09:00"');
  expect(run('$fromMillis(0, (), "Asia/Tokyo")')).toBe('"1970-01-01T09:00:00.000+09:00"');
});

test('curly quotes and pasted spaces are warned of outside a string, with the place', () => {
  for (const [expression, position] of [
    ['type = “Bug”', 8],
    ['{“key”: 1}', 2],
    ['status = ‘In Progress’', 10],
    ['"“" & „a“', 7],
    ['type\u00a0= "a"', 5],
  ])
    expect.soft(typographyWarnings(expression), expression).toEqual([expect.stringContaining(`position ${position})`)]);
  for (const sound of ['"“a”"', '`“a”`', '$match(a, /[“”]/)', '1 /* “a” */', '«“{a}”»', 'customer’s.name'])
    expect.soft([syntaxErrorIn(sound), typographyWarnings(sound)], sound).toEqual([undefined, []]);
});

test('an expression with curly quotes runs as it was meant', () =>
  expect(run('{“is”: type = “a.b”, "said": "“c”"}', '{"type":"a.b"}')).toBe('{"is":true,"said":"“c”"}'));

test.each([
  ['labels = “a b” AND x = ‘it’s’', `labels = "a b" AND x = 'it’s'`, 'position 10'],
  ['summary ~ "say \\" “hello”" AND x = it’s', 'summary ~ "say \\" “hello”" AND x = it’s', undefined],
  ['summary ~ 5“', 'summary ~ 5“', 'part of a word'],
])('Jira is asked the JQL %s as %s', (typed, asked, words) => {
  expect(straightJql(typed)).toBe(asked);
  expect(jqlWarnings(typed)).toEqual(words ? [expect.stringContaining(words)] : []);
});

test('a posted number keeps its digits through presets, fields, batches, the Jira format and a preview', async () => {
  const site = await startSite();
  const hooks = [];
  for (const options of [
    { transform: '{"id": data.orderId}' },
    { preset: 'cloudevents' },
    { format: 'jira' },
    { fields: ['priority'], batch: { maxEvents: 2, maxSeconds: 20 } },
  ])
    hooks.push(await site.endpoint({ options }));
  const payload = `{"type":"order.paid","timestamp":"2026-03-02T09:30:00Z","data":{"orderId":${BIG}}}`;
  const post = (path, body) =>
    fetch(`${site.apiUrl}/api/v1/app/jira/${path}`, {
      method: 'POST',
      headers: { authorization: `Bearer ${site.apiKey}` },
      body,
    });
  await post('msg', `{"eventType":"order.paid","payload":${payload}}`);
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  for (const { requests } of hooks) expect.soft(requests.map(({ body }) => body).join()).toContain(`:${BIG}`);
  const preview = await post('preview', `{"payload":${payload},"options":{"transform":"data.orderId"}}`);
  expect((await preview.json()).body).toBe(BIG);
});
