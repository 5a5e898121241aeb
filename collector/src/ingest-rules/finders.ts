// Each finder gives the places of secrets in a text. A pattern's group named `secret` is the secret, if it has one, and
// otherwise all that it matches.

/** The start and the end of a secret. */
export type Place = readonly [start: number, end: number];

/** Finds the secrets in a text. */
export type Finder = (text: string) => Iterable<Place>;

const BEARER = /\bbearer[ \t]{1,4}(?<secret>[\w.~+/-]{6,}=*)/dgi;

// It also matches what has no dot, which is then passed over whole, and not tried again from each of its letters.
const JWT = /eyJ[\w-]+(?:\.[\w-]+){0,4}/dg;

// It consumes nothing, so that a number before a card's cannot take its first group away.
const CARD = /(?<!\w|\d\.)(?=(?<secret>[2-6]\d{3}(?:\d{9,15}|(?:[ -]\d{4}){3}|[ -]\d{6}[ -]\d{4,5}))(?!\w))/dg;

const EMAIL = /(?<![\p{L}\p{N}._%+-])[\p{L}\p{N}._%+-]+(?:@|%40)(?:[\p{L}\p{N}-]{1,63}\.){1,8}\p{L}{2,24}/dgu;

/** The ready finders, by name. Each takes time in proportion to the text. */
export const PRESETS = {
  bearer: finderOf(BEARER),
  jwt: finderOf(JWT, (secret) => secret.includes(".")),
  card: finderOf(CARD, passesLuhn),
  email: finderOf(EMAIL),
} satisfies Record<string, Finder>;

/** The name of a ready finder. */
export type Preset = keyof typeof PRESETS;

// What stands between a key and its value: `=`, `": "`, `' => '`, `":["` or `\":\"`.
const ASSIGNMENT = String.raw`\\?["']?[ \t]{0,8}(?:=>|[=:])[ \t]{0,8}(?:\[ ?(?=\\?["']))?(?:\\?["'])?`;

// Each of the first three goes by the quote before it. An empty quoted value matches too, and is left as it is.
const ENCLOSED_VALUES = [
  String.raw`(?<=\\")(?:(?!\\").)*`,
  String.raw`(?<=")[^"\\]*(?:\\.[^"\\]*)*`,
  "(?<=')[^']*",
  String.raw`\{[^}]*\}?`,
  String.raw`\[[^\]]*\]?`,
].join("|");

const WORD = String.raw`[^\s,;&"']+`;
const REST_OF_LINE = String.raw`[^\r\n]+`;
// The values of these headers have spaces, as in `Token abc` and `a=1; b=2`.
const HEADER = /(authorization|cookie)$/i;

/** Finds the values of some keys in text such as `password=x` or `"password": "x"`. A dotted path is no such key. */
export function findersOfKeys(keys: readonly string[]): Finder[] {
  const names = keys.map((key) => key.replace(/^\*/, "")).filter((key) => /^[\w-]+$/.test(key));
  return names.map((name) => {
    const bare = HEADER.test(name) ? REST_OF_LINE : WORD;
    return finderOf(new RegExp(`(?<![a-z\\d])${name}${ASSIGNMENT}(?<secret>${ENCLOSED_VALUES}|${bare})`, "dgi"));
  });
}

function finderOf(pattern: RegExp, accepts: (secret: string) => boolean = () => true): Finder {
  return (text) => {
    const places: Place[] = [];
    pattern.lastIndex = 0;
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      const place = (match.indices?.groups?.secret ?? match.indices?.[0]) as Place;
      if (accepts(text.slice(...place))) places.push(place);
      if (match[0] === "") pattern.lastIndex++;
    }
    return places;
  };
}

/** Whether a number ends in the check digit that every card number has. */
function passesLuhn(number: string): boolean {
  const digits = [...number.replace(/\D/g, "")].reverse().map(Number);
  const weighted = digits.map((digit, place) => (place % 2 === 0 ? digit : digit * 2));
  return weighted.reduce((sum, value) => sum + (value > 9 ? value - 9 : value), 0) % 10 === 0;
}
