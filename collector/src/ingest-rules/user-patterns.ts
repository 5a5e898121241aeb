// Patterns that users write run on RE2, which never backtracks, so that none can hang the collector.
import { compileRedaction, messageOf } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { RE2JS } from "re2js";
import { excerpt } from "../values/json.js";
import type { Finder, TextRange } from "./finders.js";

// One search costs at most its text's length times this.
const MAX_INSTRUCTIONS = 500;
// Each search for another match may scan the whole rest of the text. The search stops early only when both limits are
// exceeded, so neither many fast matches nor a busy machine alone can stop it.
const MAX_CHARACTERS_READ = 2_000_000;
const MAX_MS = 200;
const MAX_CACHED_PATHS = 10_000;

/** Compiles a user's pattern to a finder. Throws a `CollectorError` if it is invalid. */
export function finderOfPattern(pattern: string): Finder {
  const compiled = compile(pattern);
  const hasSecret = "secret" in compiled.namedGroups();
  return function* (text): Iterable<TextRange> {
    if (!compiled.test(text)) return;
    const matcher = compiled.matcher(text);
    const startedAt = performance.now();
    let read = 0;
    while (matcher.find()) {
      const group = hasSecret && matcher.start("secret") >= 0 ? "secret" : 0;
      yield [matcher.start(group), matcher.end(group)];
      read += text.length - matcher.end();
      if (read < MAX_CHARACTERS_READ || performance.now() - startedAt < MAX_MS) continue;
      // The rest has not been searched and may contain a secret, so mask all of it.
      yield [matcher.end(), text.length];
      return;
    }
  };
}

/** Compiles keys to a test of dotted paths. The keys have the same syntax as a client's `redact` option. */
export function matcherOfKeys(keys: readonly string[]): (path: string) => boolean {
  const redaction = compileRedaction(keys);
  if (!redaction) return () => false;
  const compiled = RE2JS.compile(redaction.source, RE2JS.CASE_INSENSITIVE);
  const known = new Map<string, boolean>();
  return (path) => {
    const matches = known.get(path) ?? compiled.test(path);
    if (known.size >= MAX_CACHED_PATHS) known.clear();
    known.set(path, matches);
    return matches;
  };
}

function compile(pattern: string): RE2JS {
  const refusal = (problem: string) => new CollectorError("invalid", `The pattern ${excerpt(pattern)} ${problem}.`);
  let compiled: RE2JS;
  try {
    compiled = RE2JS.compile(pattern);
  } catch (error) {
    throw refusal(`is not valid in RE2's syntax, which has no lookahead and no back-references: ${messageOf(error)}`);
  }
  if (compiled.programSize() > MAX_INSTRUCTIONS) throw refusal("is too complex. Use + instead of a large count");
  if (compiled.test("")) throw refusal("matches even where there is no text. Use + instead of *");
  return compiled;
}
