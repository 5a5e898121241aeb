// Finds the process, thread and logger names around the level of a plain line.
import type { ParsedRecord } from "../../parsed-record.js";
import { BRACKETED, type FoundLevel, type Token } from "./level.js";

const THREAD = new RegExp(String.raw`^[\s–—-]{0,40}${BRACKETED}`);
const LEAD = String.raw`^[\s|–—-]{0,40}`;
const WORD = String.raw`[A-Za-z_][\w$-]{0,60}`;
const DOTTED_NAME = new RegExp(
  String.raw`${LEAD}(${WORD}(?:(?:\.|::)[\w$-]{1,60}){1,12})(?:\s{0,60}:(?=\s|$)|\s{1,60}[|–—-](?=\s|$)|(?=\s{1,60}\[))`,
);
// With a capital, a word before a colon is the start of a sentence.
const NAME = new RegExp(String.raw`${LEAD}(${WORD})(?:\s{1,60}[|–—-]|(?<=\s[a-z_][\w-]{0,60}):)(?=\s|$)`);
const NAME_AFTER_THREAD = new RegExp(String.raw`^\s{1,40}(${WORD})\s{0,60}:(?=\s|$)`);
const DASH = /^\s+[-–—]\s/;
const CLASS_NAME = /\.[A-Z][\w$]*[a-z][\w$]*$|::/;
// ZooKeeper writes [thread:Class@line].
const THREAD_AND_CLASS = /^(.*):([\w$]+)@(\d+)$/;
// A number or a request id is not a channel's name.
const IDENTIFIER = /^\d+$|^[\da-f-]{16,}$/;
const MAX_NAME_CHARACTERS = 200;

/** The names that follow a level. */
export interface Names {
  readonly thread: string | undefined;
  readonly logger: string | undefined;
  /** The punctuation after the logger's name, if any. */
  readonly separator: string | undefined;
  readonly rest: string;
  /** Whether this line alone proves that they are names. "Done - took 3 s" and "app.yaml: not found" have none. */
  readonly areSure: boolean;
}

/** The thread and the logger that follow a level, if it seems to have either. */
export function findNames({ tokens, rest: text }: FoundLevel): Names | undefined {
  const followsThread = tokens.some(({ bracketed }) => bracketed);
  const thread = followsThread ? null : THREAD.exec(text);
  const afterThread = text.slice(thread?.[0].length);
  const logger =
    DOTTED_NAME.exec(afterThread) ?? NAME.exec(afterThread) ?? (thread && NAME_AFTER_THREAD.exec(afterThread));
  // A bracket is a thread's name only if a logger's name or a dash follows. Otherwise it starts the message.
  if (!logger && !(thread && DASH.test(afterThread))) return undefined;
  const name = logger?.[1];
  if (name && name.length > MAX_NAME_CHARACTERS) return undefined;
  const isBesideThread = (thread !== null || followsThread) && name?.includes(".") === true;
  return {
    thread: thread?.[1],
    logger: name,
    separator: logger?.[0].at(-1)?.match(/[:|–—-]/)?.[0],
    rest: afterThread.slice(logger?.[0].length),
    areSure: name === undefined || isBesideThread || CLASS_NAME.test(name),
  };
}

/** Assigns a token to the part of the record that it most likely is. */
export function assignToken(record: ParsedRecord, { text, bracketed }: Token): void {
  const { attributes } = record;
  const [, thread, name, line] = (bracketed && THREAD_AND_CLASS.exec(text)) || [];
  const isNumber = /^(?:0|[1-9]\d{0,8})$/.test(text);
  if (name && record.component === undefined && !("thread.name" in attributes)) {
    record.component = name;
    Object.assign(attributes, { "thread.name": thread, "code.line.number": Number(line) });
  } else if (isNumber && !("process.pid" in attributes)) attributes["process.pid"] = Number(text);
  else if (bracketed && !("thread.name" in attributes)) attributes["thread.name"] = text.trim();
  else if (record.component === undefined && !IDENTIFIER.test(text) && text.length <= MAX_NAME_CHARACTERS)
    record.component = text;
  else attributes["log.prefix"] = [attributes["log.prefix"], text].filter(Boolean).join(" ");
}
