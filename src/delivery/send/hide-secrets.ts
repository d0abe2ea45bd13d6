export const HIDDEN = '[hidden]';
/** Shorter values would blank out ordinary words of a response. */
const SHORTEST = 6;

/** Some servers echo what they were sent: whole or without its scheme, and as it is or escaped for JSON or a URL. */
export function redact(text: string, secrets: string[]): string {
  if (text.length < SHORTEST) return text;
  return secrets
    .flatMap((secret) => [secret, secret.replace(/^\w+ /, '')])
    .filter((secret) => secret.length >= SHORTEST)
    .flatMap(spellingsOf)
    .reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text);
}

function spellingsOf(secret: string): string[] {
  const inJson = JSON.stringify(secret).slice(1, -1);
  const inForm = new URLSearchParams({ '': secret }).toString().slice(1);
  return [secret, inJson, inJson.replaceAll('/', '\\/'), inForm, inForm.replaceAll('+', '%20')];
}

/** For a server's own words, which may quote a part of a secret, or a token that Hookline has never seen. */
export function redactParts(text: string, secrets: string[]): string {
  const isSecret = (word: string): boolean =>
    word.startsWith('eyJ') || (!/^[A-Z]?[a-z]+$/.test(word) && secrets.some((secret) => secret.includes(word)));
  return redact(text, secrets).replace(/[\w~+-]{6,}(\.[\w~+-]+)*/g, (word) => (isSecret(word) ? HIDDEN : word));
}
