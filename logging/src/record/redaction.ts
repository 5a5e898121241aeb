/** Matches the dotted path of every value that must be masked. */
export type Redaction = RegExp | undefined;

/** What stands in place of a masked value. */
export const MASK = "[Redacted]";

/**
 * Compiles the `redact` option. A rule is a key or a dotted path, and matches at any depth and in any letter case.
 * Pino's spellings work too: `*` for any key, `["a-key"]`, and `[*]` for an array's items, which paths pass through.
 */
export function compileRedaction(rules: readonly string[]): Redaction {
  if (rules.length === 0) return undefined;
  const patterns = rules.map((rule) =>
    rule
      .replace(/\[(\*|\d+)\]/g, "")
      .replace(/\[["']?(.*?)["']?\]/g, ".$1")
      .replace(/^(\*?\.)+/, "")
      .replace(/[\\^$.+?()[\]{}|]/g, "\\$&")
      .replaceAll("*", "[^.]*"),
  );
  return new RegExp(`(?:^|\\.)(?:${patterns.flatMap(withSpreadError).join("|")})$`, "i");
}

/** Combines redactions into one that masks whatever any of them masks. */
export function joinRedactions(redactions: readonly Redaction[]): Redaction {
  const patterns = new Set(redactions.flatMap((redaction) => redaction?.source ?? []));
  return patterns.size === 0 ? undefined : new RegExp([...patterns].join("|"), "i");
}

/** An error under `err` or `error` is written as `exception.*`, so its rules must apply there too. */
function withSpreadError(pattern: string): string[] {
  const [isOfError, member = ".*"] = /^err(?:or)?(?:\\\.(.+))?$/i.exec(pattern) ?? [];
  return isOfError ? [pattern, `exception\\.${member === "stack" ? "stacktrace" : member}`] : [pattern];
}
