// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code starts with the escape character
const COLOUR_CODE = /\u001b\[[\d;]*m/g;

/** Text without the codes with which a logger coloured it for a terminal. */
export function withoutColours(text: string): string {
  return text.replace(COLOUR_CODE, "");
}
