import type { Severity } from "@logferry/logging";
import type { ReadOptions } from "./json-record.js";
import { levelOfWord } from "./level-words.js";
import type { ParsedRecord } from "./parsed-record.js";

const MAX_TOKENS_BEFORE_LEVEL = 4;

// One level of brackets may stand inside a bracket, as in ZooKeeper's thread names.
const BRACKETED = String.raw`\[((?:[^\[\]]|\[[^\[\]]*\]){0,200})\]`;
// Wherever a hyphen separates, so do the dashes that an editor or a chat program makes of one.
const TOKEN = new RegExp(String.raw`^[\s|:–—-]*(?:${BRACKETED}|([^\s|:[\]]{1,200}))`);
const PID = /^\s+(\d+)(?=\s+---)/;
const THREAD = new RegExp(String.raw`^[\s–—-]*${BRACKETED}`);
const DOTTED_NAME = /^[\s|–—-]*([A-Za-z_][\w$-]*(?:\.[\w$-]+)+)(?:\s*:(?=\s|$)|\s+[|–—-](?=\s|$)|(?=\s+\[))/;
const NAME = /^[\s|–—-]*([A-Za-z_][\w$-]*)\s+[|–—-](?=\s|$)/;
const NAME_AFTER_THREAD = /^\s+([A-Za-z_][\w$-]*)\s*:(?=\s|$)/;
// WARNING:root:message, which is Python's default, or [WARN] message.
const UNDATED = /^\[?([A-Z]{4,9})(?::([\w.]+):|[\]:]?\s+)(.*)$/s;
const SEPARATOR = /^\s*(?:[|:–—-](?=\s|$))?\s*/;

type PlainParts = Omit<ParsedRecord, "timestamp">;

/**
 * Reads a line in the styles of log4j, logback, Python and web servers' error logs: a time and a level near the start,
 * perhaps a process id, a thread and a logger's name, and then the message. No text is left out.
 */
export function readPlainLine(line: string, { times }: ReadOptions): ParsedRecord | undefined {
  const found = times.find(line);
  if (found) return { timestamp: found.time, ...readParts(found.before, found.after) };
  const [, word = "", component, message = ""] = UNDATED.exec(line) ?? [];
  const level = levelOfWord(word);
  return level && { timestamp: undefined, level, component, message, attributes: {} };
}

function readParts(before: string, after: string): PlainParts {
  const parts: PlainParts = { level: "info", message: "", attributes: {} };
  const prefix = before.trim();
  const leading = levelOfWord(prefix.replace(/^\[|[\]:]+$/g, ""));
  if (prefix && !leading) parts.attributes["log.prefix"] = prefix;
  const found = leading ? { level: leading, tokens: [], rest: after } : findLevel(after);
  if (!found) return { ...parts, message: after.replace(SEPARATOR, "") };

  parts.level = found.level;
  for (const token of found.tokens) place(parts, token);
  let { rest } = found;
  const take = (pattern: RegExp) => {
    const match = pattern.exec(rest);
    if (match) rest = rest.slice(match[0].length);
    return match?.[1];
  };
  const pid = take(PID);
  if (pid) place(parts, { text: pid, bracketed: false });
  const thread = parts.attributes["thread.name"] === undefined && hasNameAfterThread(rest) ? take(THREAD) : undefined;
  if (thread !== undefined) place(parts, { text: thread, bracketed: true });
  parts.component ??= take(DOTTED_NAME) ?? take(NAME) ?? (thread === undefined ? undefined : take(NAME_AFTER_THREAD));
  return { ...parts, message: rest.replace(SEPARATOR, "") };
}

interface Token {
  readonly text: string;
  readonly bracketed: boolean;
}

function findLevel(text: string): { level: Severity; tokens: Token[]; rest: string } | undefined {
  const tokens: Token[] = [];
  for (let rest = text; tokens.length <= MAX_TOKENS_BEFORE_LEVEL; ) {
    const match = TOKEN.exec(rest);
    if (!match) return undefined;
    rest = rest.slice(match[0].length);
    const token = { text: match[1] ?? match[2] ?? "", bracketed: match[1] !== undefined };
    // Apache writes [module:level].
    const [, module, word = token.text] = (token.bracketed && /^(\w+):(\w+)$/.exec(token.text)) || [];
    const level = levelOfWord(word);
    if (level && module) tokens.push({ text: module, bracketed: false });
    const names = tokens.filter((each) => !each.bracketed && !/^\d+$/.test(each.text) && each.text !== module).length;
    // After a bare word, a level must stand out, or "the error was handled" would be an error.
    const standsOut = token.bracketed || /^\s*[|–—-]/.test(match[0]) || token.text === token.text.toUpperCase();
    if (level && (names === 0 || (names === 1 && standsOut))) return { level, tokens, rest };
    tokens.push(token);
  }
  return undefined;
}

/** A bracket is a thread's name only if a logger's name or a dash follows. Otherwise it starts the message. */
function hasNameAfterThread(text: string): boolean {
  const rest = text.slice(THREAD.exec(text)?.[0].length ?? text.length);
  return [DOTTED_NAME, NAME, NAME_AFTER_THREAD, /^\s+[-–—]\s/].some((pattern) => pattern.test(rest));
}

function place(parts: PlainParts, { text, bracketed }: Token): void {
  const { attributes } = parts;
  // ZooKeeper writes [thread:Class@line].
  const [, thread, name, line] = (bracketed && /^(.*):([\w$]+)@(\d+)$/.exec(text)) || [];
  if (name) Object.assign(attributes, { "thread.name": thread, "code.line.number": Number(line) });
  if (name) parts.component = name;
  else if (/^\d{1,9}$/.test(text) && !("process.pid" in attributes)) attributes["process.pid"] = Number(text);
  else if (bracketed && !("thread.name" in attributes)) attributes["thread.name"] = text.trim();
  else if (parts.component === undefined) parts.component = text;
  else attributes["log.prefix"] = [attributes["log.prefix"], text].filter(Boolean).join(" ");
}
