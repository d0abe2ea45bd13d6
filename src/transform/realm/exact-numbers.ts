/**
 * A JavaScript number holds about 16 digits. Each longer number in the input or the expression gets a stand-in: a
 * nearby number that no other has, in the same order. It can be compared, sorted and passed on as any number can,
 * and is written with its own digits again. Arithmetic that would round it as a whole number is refused.
 */
export const EXACT_NUMBERS = String.raw`
const MAY_HOLD_LONG_NUMBER = /[\d.]{16}|\d[eE][+-]?\d{3}/;
const NUMBER = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/;
const STRING_OR_NUMBER = new RegExp('"[^"\\\\]*(?:\\\\.[^"\\\\]*)*"|' + NUMBER.source, 'g');
/** By stand-in. */
const longNumbers = new Map();

/** The value is 0.digits times ten to the power of the exponent. */
function decimalOf(text) {
  const [, minus, whole, fraction = '', power = 0] = /^(-?)(\d+)(?:\.(\d+))?(?:[eE]([+-]?\d+))?$/.exec(text);
  const all = (whole + fraction).replace(/^0+/, '');
  let end = all.length;
  while (all[end - 1] === '0') end--;
  const sign = end === 0 ? 0 : minus ? -1 : 1;
  return { sign, digits: all.slice(0, end), exponent: sign && all.length - fraction.length + Number(power) };
}
function compareDecimals(a, b) {
  return a.sign - b.sign || a.sign * (a.exponent - b.exponent || (a.digits > b.digits) - (a.digits < b.digits));
}
const isSafe = (value) => Math.abs(value) <= Number.MAX_SAFE_INTEGER;
const isWrittenAs = (value, decimal) => isFinite(value) && compareDecimals(decimalOf(String(value)), decimal) === 0;

const float = new Float64Array(1), floatBits = new BigInt64Array(float.buffer);
function neighbour(value, direction) {
  if (value === 0) return direction * Number.MIN_VALUE;
  if (!isFinite(value)) return Math.sign(value) * Number.MAX_VALUE;
  float[0] = value;
  floatBits[0] += BigInt(Math.sign(value) * direction);
  return float[0];
}

/** Gives the value to use for each of these numbers' texts. */
function assignStandIns(texts) {
  const all = [...new Set(texts)].map((text) => {
    const decimal = decimalOf(text), value = Number(text);
    return { text, decimal, value, isOrdinary: isSafe(value) && isWrittenAs(value, decimal) };
  });
  const ordinary = new Set(all.filter((each) => each.isOrdinary).map((each) => each.value));
  // Some programs print 0.1 as 0.10000000000000001, and mean the same.
  const isOtherSpelling = ({ isOrdinary, value, decimal }) =>
    !isOrdinary && value !== 0 && decimal.digits.length <= 17 && ordinary.has(value);
  const distinct = [];
  for (const each of all.filter((each) => !isOtherSpelling(each)).sort((a, b) => compareDecimals(a.decimal, b.decimal))) {
    const last = distinct.at(-1);
    if (last && compareDecimals(last.decimal, each.decimal) === 0) each.sameAs = last;
    else distinct.push(each);
  }
  for (const direction of [1, -1]) {
    let previous = -direction * Infinity;
    for (const each of direction > 0 ? distinct : [...distinct].reverse()) {
      const isBeyond = direction * each.value > direction * previous;
      if (!isBeyond && !each.isOrdinary) each.value = neighbour(previous, direction);
      previous = each.value;
    }
  }
  for (const each of distinct) if (!each.isOrdinary || each.decimal.digits.length > 15) remember(each);
  return new Map(all.map((each) => [each.text, (each.sameAs ?? each).value]));
}
function remember({ value, text, decimal }) {
  // Arithmetic on fractions is rounded in any case.
  const isFraction = decimal.digits.length > decimal.exponent && decimal.exponent < 16 && decimal.exponent > -300;
  const isExact = isWrittenAs(value, decimal), hasExponent = /e/i.test(text);
  // Nobody writes an id so.
  const isMeasure = hasExponent && decimal.exponent > 21 && isFinite(Number(text));
  // What JavaScript holds exactly is spelt as JSONata spells it. Only an id is never given an exponent.
  const spelling = isExact && !/^-?\d+$/.test(text) ? String(value) : text;
  longNumbers.set(value, { text: spelling, decimal, computes: isFraction || isExact || isMeasure });
}

/** Parses the input, and gives the expression's own numbers their values. */
function parseExactly(json, expression, literals) {
  if (!MAY_HOLD_LONG_NUMBER.test(json) && !MAY_HOLD_LONG_NUMBER.test(expression)) return JSON.parse(json);
  const written = literals.map(({ value, position }) => {
    const digits = /(?<!\d)\d+(?:\.\d+)?(?:[eE][+-]?\d+)?$/.exec(expression.slice(0, position))?.[0];
    return Number(digits) === Math.abs(value) ? (value < 0 ? '-' : '') + digits : String(value);
  });
  const values = assignStandIns([...written, ...(json.match(STRING_OR_NUMBER) ?? []).filter((token) => token[0] !== '"')]);
  literals.forEach((node, index) => { node.value = values.get(written[index]); });
  return JSON.parse(json.replace(STRING_OR_NUMBER, (token) => (token[0] === '"' ? token : String(values.get(token)))));
}

function tooManyDigits(what) {
  refuse(what + ' has too many digits to compute with. A long number can be passed on, compared or made text');
}
function checkComputable(value) {
  const long = longNumbers.get(value);
  if (long && !long.computes) tooManyDigits('The number ' + clip(long.text, 60));
}
/**
 * From 1e21 on, a number is written with an exponent, and nobody takes it for an id. computeExactly gives nothing
 * where the true result is a fraction.
 */
function checkedResult(result, operands, computeExactly) {
  const all = [result, ...operands];
  if (!all.every(isSafe) && all.every((value) => Number.isInteger(value) && Math.abs(value) < 1e21)) {
    const exact = computeExactly(operands.map((value) => BigInt(String(value))));
    if (exact !== undefined && String(exact) !== String(result)) tooManyDigits('The result');
  }
  if (longNumbers.get(result)?.computes === false) tooManyDigits('The result');
  return result;
}
/** For $number, whose text was not among the numbers when they got their stand-ins. */
function numberWrittenAs(text, value) {
  const decimal = decimalOf(text);
  if (isSafe(value) && !longNumbers.has(value)) return value;
  for (const [standIn, long] of longNumbers) if (compareDecimals(long.decimal, decimal) === 0) return standIn;
  if (isSafe(value)) return value;
  if (longNumbers.has(value)) tooManyDigits('The number ' + clip(text, 60));
  remember({ value, text: text.replace(/^(-?)0+(?=\d)/, '$1'), decimal });
  return value;
}

const ARITHMETIC = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
};
/** Takes the place of JSONata's operators, with their errors. */
function compute(token, left, right) {
  [left, right].forEach((value, side) => {
    if (value === undefined) return;
    if (typeof value !== 'number' || isNaN(value)) throw { code: side ? 'T2002' : 'T2001', token, value };
    if (!isFinite(value)) throw { code: 'D1001', value };
  });
  if (left === undefined || right === undefined) return undefined;
  const scaled = scaledDown(token, left, right);
  if (isSafe(scaled)) return scaled;
  [left, right].forEach(checkComputable);
  const operate = ARITHMETIC[token];
  return checkedResult(operate(left, right), [left, right], ([a, b]) => (token === '/' && a % b ? undefined : operate(a, b)));
}
/** A long number may be brought into range, as nanoseconds are to milliseconds. Nothing for any other arithmetic. */
function scaledDown(token, left, right) {
  if (![left, right].some((value) => longNumbers.get(value)?.computes === false)) return undefined;
  const texts = [left, right].map((value) => longNumbers.get(value)?.text ?? String(value));
  if (token === '/' && right !== 0 && texts.every((text) => /^-?\d{1,300}$/.test(text))) {
    const [a, b] = texts.map(BigInt);
    return Number(a / b) + Number(a % b) / Number(b);
  }
  const [a, b] = texts.map(Number);
  const isInRange = (value, index) => isFinite(value) && (value !== 0 || texts[index] === '0');
  return (token === '/' || token === '*') && [a, b].every(isInRange) ? ARITHMETIC[token](a, b) : undefined;
}
function guardArithmetic(node) {
  if (node.type === 'unary' && node.value === '-') node.expression.isOperand = true;
  if (node.type !== 'binary') return;
  if (node.value === '..') node.lhs.isBound = node.rhs.isBound = true;
  if (!Object.hasOwn(ARITHMETIC, node.value)) return;
  const operator = { type: 'string', value: node.value };
  Object.assign(node, { type: 'function', procedure: { type: 'value', value: compute }, arguments: [operator, node.lhs, node.rhs] });
}
function checkOperand(node, result) {
  // A path's one value is still in a list here.
  const value = Array.isArray(result) ? result[0] : result;
  if (node.isOperand) checkComputable(value);
  // Counting does not move on from such a number, so the range would never end.
  if (node.isBound && typeof value === 'number' && isFinite(value) && !isSafe(value)) tooManyDigits('An end of the range');
}

const stringifyRounded = JSON.stringify;
JSON.stringify = (root, replacer, space) => {
  let marker;
  const json = stringifyRounded(root, function (key, value) {
    if (typeof value === 'number' && isNaN(value)) outOfRange();
    if (!longNumbers.has(value)) return replacer ? replacer.call(this, key, value) : value;
    marker ??= 'n' + Math.random().toString(36).slice(2) + '_';
    return marker + longNumbers.get(value).text;
  }, space);
  return marker ? json.replace(new RegExp('"' + marker + '([^"]+)"', 'g'), '$1') : json;
};
function outOfRange() { refuse('It has a number out of range, as from dividing by zero'); }`;
