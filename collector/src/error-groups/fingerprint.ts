// Decides which errors are one bug. What a build, a machine or a request changes must not count: line numbers, the
// folder of a release, the hash in a bundle's name, a minifier's names, and the values in a message.
import { createHash } from "node:crypto";
import { patternOf } from "../query/patterns.js";
import { cutText } from "../values/text.js";
import { type Frame, readStack } from "./stack.js";

// Frames further out say how the program got there, which one bug can do in several ways.
const COUNTED_FRAMES = 5;
const MAX_MESSAGE_LENGTH = 500;
const TITLE_LENGTH = 200;
const TYPE_AND_MESSAGE = /^(?:Uncaught )?([A-Za-z_$][\w$.\\]*)(?: \[\w+\])?(?:: (.*)|$)/;
const SOURCE_FOLDER = /^(?:src|dist|lib|\.next)$/;
// A file with such a name is told from others by its folder.
const COMMON_FILE = /^(?:index|route|page|handler|__init__|views|models)$/;
const CONTENT_HASH = /[.-](?=[\w-]{0,20}[\dA-Z])[\w-]{8}$|[.-][\da-f]{6,}$|^[\da-f]{8,}$|^\d+$/;

/** What an entry says of its error. */
export interface ErrorFacts {
  readonly message: string;
  /** As JSON. */
  readonly fingerprint: string | undefined;
  readonly type: string | undefined;
  readonly errorMessage: string | undefined;
  readonly stack: string | undefined;
}

/** The group of an error, and how to call it. */
export interface Identity {
  readonly id: string;
  readonly title: string;
  /** The first of the application's own frames. */
  readonly culprit: string | null;
  readonly grouped_by: "fingerprint" | "stack" | "message";
}

/** The stack trace of an error. A program that only prints has it in the message. */
export function stackOf({ stack, message }: ErrorFacts): string {
  return stack ?? (message.includes("\n") ? message : "");
}

/** The group of an error. */
export function identify(facts: ErrorFacts): Identity {
  const errors = readStack(stackOf(facts));
  const headings = errors.map(({ heading }) => readHeading(heading));
  const type = facts.type ?? headings[0]?.type;
  const errorMessage = facts.errorMessage ?? headings[0]?.message;
  const ownFrames = errors.map(({ frames }) => frames.filter(({ isOwn }) => isOwn));
  const [firstOwn] = ownFrames.flat();
  const [title = ""] = (
    type ? `${type}: ${errorMessage || facts.message}` : facts.message || errorMessage || "(no message)"
  ).split("\n", 1);
  const identity = (grouped_by: Identity["grouped_by"], parts: unknown) => ({
    id: createHash("sha256")
      .update(JSON.stringify([grouped_by, parts]))
      .digest("hex")
      .slice(0, 16),
    title: cutText(title, TITLE_LENGTH),
    culprit: firstOwn ? cutText([firstOwn.name, fileOf(firstOwn)].filter(Boolean).join(" in "), TITLE_LENGTH) : null,
    grouped_by,
  });

  if (facts.fingerprint !== undefined)
    return identity("fingerprint", [JSON.parse(facts.fingerprint)].flat().map(String));
  const patternIn = (text = "") => patternOf(text.slice(0, MAX_MESSAGE_LENGTH));
  if (!firstOwn) return identity("message", [type, patternIn(facts.message), patternIn(errorMessage)]);
  const chain = ownFrames.map((frames, index) => [index === 0 ? type : headings[index]?.type, placesOf(frames)]);
  // In a minified bundle every frame has the same file and no lasting name, so only the message tells bugs apart.
  const isMinified = ownFrames.flat().some(hasMinifiedName) && ownFrames.flat().every((frame) => nameOf(frame) === "");
  return identity("stack", [chain, isMinified && patternIn(errorMessage)]);
}

/** Node prints the line of source before an uncaught error, and a logger its own text, so the error may not come first. */
function readHeading(heading: string): { type: string | undefined; message: string | undefined } {
  const found = heading.split("\n").map((line) => TYPE_AND_MESSAGE.exec(line));
  const [, type, message] = found.find((match) => /Error|Exception|panic/.test(match?.[1] ?? "")) ?? found[0] ?? [];
  return { type, message };
}

/** A recursion counts once, however deep it went. */
function placesOf(frames: readonly Frame[]): string[] {
  const places = frames.map((frame) => `${nameOf(frame)} ${fileOf(frame)}`);
  return places.filter((place, index) => place !== places[index - 1]).slice(0, COUNTED_FRAMES);
}

/** Without the object that V8 puts before it, which differs between CommonJS and ES modules, or a compiler's counters. */
function nameOf(frame: Frame): string {
  if (hasMinifiedName(frame)) return "";
  return frame.name.replace(
    / \[as .*\]$|^(?:Object|Module|module\.exports|exports)\.|<anonymous>|(?<=\$)\d+|\/0x[\da-f]+/g,
    "",
  );
}

function hasMinifiedName({ name, line }: Frame): boolean {
  return /(?:^|\.)[\w$]{1,2}$/.test(name) && /:\d:\d+\)?$|:\d{3,}\)?$/.test(line);
}

/** A file's path from its source folder, or else its name, without its extension or its hash. */
function fileOf({ file }: Frame): string {
  const folders = file.replace(/[?#].*/, "").split(/[\\/]/);
  const name = (folders.pop() ?? "").replace(/(?:\.min)?\.\w+$/, "").replace(CONTENT_HASH, "");
  const source = folders.findLastIndex((folder) => SOURCE_FOLDER.test(folder));
  const kept = source >= 0 ? folders.slice(source + 1) : folders.slice(COMMON_FILE.test(name) ? -1 : folders.length);
  return [...kept.filter((folder) => !/\d/.test(folder) || (source >= 0 && /^v\d$/.test(folder))), name].join("/");
}
