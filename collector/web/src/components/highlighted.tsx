import type { ComponentChildren } from "preact";

/** Text with a search's matches highlighted. */
export function Highlighted({ text, pattern }: { text: string; pattern: RegExp | undefined }) {
  const parts: ComponentChildren[] = [];
  let end = 0;
  for (const { 0: found, index = 0 } of pattern ? text.matchAll(pattern) : []) {
    if (found === "") continue;
    parts.push(text.slice(end, index), <mark key={index}>{found}</mark>);
    end = index + found.length;
  }
  return <>{[...parts, text.slice(end)]}</>;
}
