import type { ComponentChildren } from "preact";

/** Text, with what a search looked for marked. */
export function Marked({ text, sought }: { text: string; sought: RegExp | undefined }) {
  const parts: ComponentChildren[] = [];
  let end = 0;
  for (const { 0: found, index = 0 } of sought ? text.matchAll(sought) : []) {
    if (found === "") continue;
    parts.push(text.slice(end, index), <mark key={index}>{found}</mark>);
    end = index + found.length;
  }
  return <>{[...parts, text.slice(end)]}</>;
}
