// Beside colours, `docker compose` and progress bars write codes that clear the line.
// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code starts with the escape character
const COLOUR_CODE = /\u001b\[[\d;]*[mK]/g;

/** Text without the codes with which a logger coloured it for a terminal. */
export function withoutColours(text: string): string {
  return text.includes("\u001b") ? text.replace(COLOUR_CODE, "") : text;
}
