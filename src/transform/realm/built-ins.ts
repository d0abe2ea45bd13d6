/** JSONata's own needs a browser or Node's Buffer, and is of Latin-1. */
const BASE64 = String.raw`
const BASE64_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const { encodeURIComponent, decodeURIComponent, escape, unescape } = globalThis;
function toBase64(text) {
  if (/\p{Surrogate}/u.test(text)) refuse('$base64encode was given half a character');
  const bytes = unescape(encodeURIComponent(text));
  let encoded = '';
  for (let at = 0; at < bytes.length; at += 3) {
    const bits = (bytes.charCodeAt(at) << 16) | (bytes.charCodeAt(at + 1) << 8) | bytes.charCodeAt(at + 2);
    for (let place = 0; place < 4; place++)
      encoded += at + place > bytes.length ? '=' : BASE64_DIGITS[(bits >> (18 - 6 * place)) & 63];
  }
  return encoded;
}
function fromBase64(encoded) {
  const digits = encoded.replace(/\s/g, '').replace(/={1,2}$/, '').replace(/-/g, '+').replace(/_/g, '/');
  if (/[^A-Za-z0-9+/]/.test(digits) || digits.length % 4 === 1) refuse('$base64decode was given text that is not Base64');
  let bytes = '', bits = 0, count = 0;
  for (const digit of digits) {
    bits = (bits << 6) | BASE64_DIGITS.indexOf(digit);
    count += 6;
    if (count >= 8) bytes += String.fromCharCode((bits >> (count -= 8)) & 255);
  }
  try {
    return decodeURIComponent(escape(bytes));
  } catch {
    refuse('$base64decode was given bytes that are not UTF-8 text');
  }
}`;

/** Each takes JSONata's own function, and then the arguments, of which the first is not missing. */
const CORRECTIONS = `
function computing(own, ...values) {
  for (const value of values.flat()) {
    if (typeof value === 'number' && !isFinite(value)) outOfRange();
    checkComputable(value);
  }
  return own(...values);
}
/** JSONata copies through text, which keeps 15 digits of a fraction. */
function copyOf(value) {
  if (value === null || typeof value !== 'object' || isFunction(value)) return isFunction(value) ? '' : value;
  allocate(16);
  if (Array.isArray(value)) return value.map(copyOf);
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, copyOf(member)]));
}
const corrections = {
  ...Object.fromEntries(
    ['average', 'floor', 'ceil', 'round', 'abs', 'sqrt', 'formatNumber', 'formatBase', 'formatInteger'].map((name) => [name, computing]),
  ),
  sum: (own, values) => checkedResult(computing(own, values), values, (all) => all.reduce((a, b) => a + b, 0n)),
  power(own, base, exponent) {
    const result = computing(own, base, exponent);
    return exponent < 0 ? result : checkedResult(result, [base, exponent], ([a, b]) => a ** b);
  },
  number(own, given) {
    const value = own(given);
    if (typeof given !== 'string' || isNaN(value)) return value;
    return /^0[xob]/i.test(given) ? numberWrittenAs(String(BigInt(given)), value) : numberWrittenAs(given, value);
  },
  parseInteger(own, text, picture) {
    const value = own(text, picture);
    if (Math.abs(value) > Number.MAX_SAFE_INTEGER) tooManyDigits('The number ' + clip(text, 60));
    return value;
  },
  fromMillis(own, millis, picture, zone) {
    // JavaScript's last day, less one for the zone.
    if (!(Math.abs(millis) < 8.64e15 - 86400000)) refuse(clip(String(millis), 30) + ' is not a time in milliseconds');
    return own(millis, picture, zone === undefined ? zone : offsetIn(zone, millis));
  },
  split: (own, text, separator, limit) =>
    separator === '' && !(limit < 0) ? [...text].slice(0, limit) : own(text, separator, limit),
  replace(own, text, pattern, replacement, limit) {
    if (typeof pattern === 'string' && isFunction(replacement)) refuse('To replace with a function, $replace needs a regular expression');
    return own(text, pattern, replacement, limit);
  },
  base64encode: (_own, text) => toBase64(text),
  base64decode: (_own, text) => fromBase64(text),
  clone: (_own, value) => copyOf(value),
};`;

/**
 * Changes the built-ins themselves, so that it holds however one is called. Each has its result measured.
 * JSONata reads a function's parameters from its source to apply it partly, and its length to pass it on.
 */
const INSTALL = `
const builtIns = {};
for (const name of [
  ...Object.keys(corrections),
  ...('string substring substringBefore substringAfter lowercase uppercase trim pad join match toMillis keys append spread ' +
    'encodeUrl encodeUrlComponent decodeUrl decodeUrlComponent map zip filter each reverse sort shuffle distinct').split(' '),
]) {
  jsonata('$' + name).evaluate({}).then((definition) => { builtIns[name] = definition; });
  drain();
  const own = builtIns[name].implementation;
  const measured = (result) => {
    if (typeof result === 'number' && isNaN(result)) refuse('The result of $' + name + ' is not a number');
    return measure(result);
  };
  builtIns[name].implementation = function (first, _second, _third, _fourth) {
    const result = corrections[name] && first !== undefined
      ? corrections[name](own.bind(this), ...arguments)
      : own.apply(this, arguments);
    return result instanceof Promise ? result.then(measured) : measured(result);
  };
  Object.defineProperty(builtIns[name].implementation, 'length', { value: own.length });
}
function now(picture, zone) { return builtIns.fromMillis.implementation.call(this, Date.fixed, picture, zone); }`;

export const BUILT_INS = `${BASE64}${CORRECTIONS}${INSTALL}`;
