// Beside colours, `docker compose` and progress bars write codes that clear the line.
// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code starts with the escape character
const COLOUR_CODE = /\u001b\[[\d;]*[mK]/g;

/** Removes ANSI colour codes from text. */
export function withoutColours(text: string): string {
  return text.includes("\u001b") ? text.replace(COLOUR_CODE, "") : text;
}
