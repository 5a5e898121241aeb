// Patterns that users write run on RE2, which never backtracks, so that none can hang the collector.
import { compileRedaction, messageOf } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { RE2JS } from "re2js";
import { excerpt } from "../values/json.js";
import type { Finder, Place } from "./finders.js";

// One search costs at most its text's length times this.
const MAX_INSTRUCTIONS = 500;
// Each search for a further match may read all the rest of the text. A text must pass both limits to be cut short, so
// neither many quick matches nor a busy machine can do that.
const MAX_CHARACTERS_READ = 2_000_000;
const MAX_MS = 200;
const REMEMBERED_PATHS = 10_000;

/** The finder of a user's pattern. Throws a `CollectorError` if that is no valid one. */
export function finderOfPattern(pattern: string): Finder {
  const compiled = compile(pattern);
  const hasSecret = "secret" in compiled.namedGroups();
  return function* (text): Iterable<Place> {
    if (!compiled.test(text)) return;
    const matcher = compiled.matcher(text);
    const startedAt = performance.now();
    let read = 0;
    while (matcher.find()) {
      const group = hasSecret && matcher.start("secret") >= 0 ? "secret" : 0;
      yield [matcher.start(group), matcher.end(group)];
      read += text.length - matcher.end();
      if (read < MAX_CHARACTERS_READ || performance.now() - startedAt < MAX_MS) continue;
      // What has not been searched may hold a secret.
      yield [matcher.end(), text.length];
      return;
    }
  };
}

/** Tests dotted paths against some keys, which mean what they do in a client's `redact` option. */
export function matcherOfKeys(keys: readonly string[]): (path: string) => boolean {
  const redaction = compileRedaction(keys);
  if (!redaction) return () => false;
  const compiled = RE2JS.compile(redaction.source, RE2JS.CASE_INSENSITIVE);
  const known = new Map<string, boolean>();
  return (path) => {
    const matches = known.get(path) ?? compiled.test(path);
    if (known.size >= REMEMBERED_PATHS) known.clear();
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
  if (compiled.programSize() > MAX_INSTRUCTIONS) throw refusal("is too complex. Use + in place of a large count");
  if (compiled.test("")) throw refusal("matches even where there is no text. Use + in place of *");
  return compiled;
}
