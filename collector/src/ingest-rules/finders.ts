// Finders locate secrets in a text. If a pattern has a group named `secret`, that group is the secret. Otherwise the
// whole match is.

/** The start and the end of a secret. */
export type TextRange = readonly [start: number, end: number];

/** Finds the secrets in a text. */
export type Finder = (text: string) => Iterable<TextRange>;

const BEARER = /\bbearer[ \t]{1,4}(?<secret>[\w.~+/-]{6,}=*)/dgi;

// Also matches text without a dot, which is filtered out later. Otherwise the search would restart at each "eyJ" in it.
const JWT = /eyJ[\w-]+(?:\.[\w-]+){0,4}/dg;

// A lookahead, which consumes nothing, so that a number just before a card number cannot consume its first group.
const CARD = /(?<!\w|\d\.)(?=(?<secret>[2-6]\d{3}(?:\d{9,15}|(?:[ -]\d{4}){3}|[ -]\d{6}[ -]\d{4,5}))(?!\w))/dg;

const EMAIL = /(?<![\p{L}\p{N}._%+-])[\p{L}\p{N}._%+-]+(?:@|%40)(?:[\p{L}\p{N}-]{1,63}\.){1,8}\p{L}{2,24}/dgu;

/** The built-in finders, by name. Each runs in linear time. */
export const PRESETS = {
  bearer: finderOf(BEARER),
  jwt: finderOf(JWT, (secret) => secret.includes(".")),
  card: finderOf(CARD, passesLuhn),
  email: finderOf(EMAIL),
} satisfies Record<string, Finder>;

/** The name of a built-in finder. */
export type Preset = keyof typeof PRESETS;

// The separator between a key and its value: `=`, `": "`, `' => '`, `":["` or `\":\"`.
const ASSIGNMENT = String.raw`\\?["']?[ \t]{0,8}(?:=>|[=:])[ \t]{0,8}(?:\[ ?(?=\\?["']))?(?:\\?["'])?`;

// The first three are chosen by their opening quote. An empty quoted value matches too, and is not masked.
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

/** Finds the values of some keys in text such as `password=x` or `"password": "x"`. Dotted paths are skipped. */
export function findersOfKeys(keys: readonly string[]): Finder[] {
  const names = keys.map((key) => key.replace(/^\*/, "")).filter((key) => /^[\w-]+$/.test(key));
  return names.map((name) => {
    const bare = HEADER.test(name) ? REST_OF_LINE : WORD;
    return finderOf(new RegExp(`(?<![a-z\\d])${name}${ASSIGNMENT}(?<secret>${ENCLOSED_VALUES}|${bare})`, "dgi"));
  });
}

function finderOf(pattern: RegExp, accepts: (secret: string) => boolean = () => true): Finder {
  return (text) => {
    const ranges: TextRange[] = [];
    pattern.lastIndex = 0;
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      const range = (match.indices?.groups?.secret ?? match.indices?.[0]) as TextRange;
      if (accepts(text.slice(...range))) ranges.push(range);
      if (match[0] === "") pattern.lastIndex++;
    }
    return ranges;
  };
}

/** Whether a number ends in the check digit that every card number has. */
function passesLuhn(number: string): boolean {
  const digits = [...number.replace(/\D/g, "")].reverse().map(Number);
  const weighted = digits.map((digit, index) => (index % 2 === 0 ? digit : digit * 2));
  return weighted.reduce((sum, value) => sum + (value > 9 ? value - 9 : value), 0) % 10 === 0;
}
