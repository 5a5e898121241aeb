/** Text with U+FFFD in place of each NUL and lone surrogate. */
export function storableText(text: string): string {
  return text.toWellFormed().replaceAll("\0", "\ufffd");
}
