// Fingerprints errors, so that those from one bug get the same group id. The fingerprint ignores what differs between
// builds, machines and requests: line numbers, a release's folder, the hash in a bundle's name, minified names, and the
// values in a message. Statuses are stored by group id, so the id of an error must never change.
import { createHash } from "node:crypto";
import { patternOf } from "../query/patterns.js";
import { cutText } from "../values/text.js";
import { type Frame, readStack } from "./stack.js";

// Outer frames only show how the failing code was reached, and one bug can be reached in several ways.
const COUNTED_FRAMES = 5;
const MAX_MESSAGE_LENGTH = 500;
const TITLE_LENGTH = 200;
const TYPE_AND_MESSAGE = /^(?:Uncaught )?([A-Za-z_$][\w$.\\]*)(?: \[\w+\])?(?:: (.*)|$)/;
const SOURCE_FOLDER = /^(?:src|dist|lib|\.next)$/;
// These file names are so common that the folder is needed to tell the files apart.
const COMMON_FILE = /^(?:index|route|page|handler|__init__|views|models)$/;
const CONTENT_HASH = /[.-](?=[\w-]{0,20}[\dA-Z])[\w-]{8}$|[.-][\da-f]{6,}$|^[\da-f]{8,}$|^\d+$/;

/** The details of the error in an entry. */
export interface ErrorDetails {
  readonly message: string;
  /** The fingerprint that the sender set, as JSON. */
  readonly fingerprint: string | undefined;
  readonly type: string | undefined;
  readonly errorMessage: string | undefined;
  readonly stack: string | undefined;
}

/** The id of an error's group, and how to display the group. */
export interface Identity {
  readonly id: string;
  readonly title: string;
  /** The first of the application's own frames. */
  readonly culprit: string | null;
  readonly grouped_by: "fingerprint" | "stack" | "message";
}

/** Returns an error's stack trace. A program that logs plain text has it in the message. */
export function stackOf({ stack, message }: ErrorDetails): string {
  return stack ?? (message.includes("\n") ? message : "");
}

/**
 * Returns an error's group: by the sender's fingerprint if it has one, or else by its stack, or else by its message.
 */
export function identify(details: ErrorDetails): Identity {
  const errors = readStack(stackOf(details));
  const headings = errors.map(({ heading }) => readHeading(heading));
  const type = details.type ?? headings[0]?.type;
  const errorMessage = details.errorMessage ?? headings[0]?.message;
  const ownFrames = errors.map(({ frames }) => frames.filter(({ isOwn }) => isOwn));
  const [firstOwn] = ownFrames.flat();
  const [title = ""] = (
    type ? `${type}: ${errorMessage || details.message}` : details.message || errorMessage || "(no message)"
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

  if (details.fingerprint !== undefined)
    return identity("fingerprint", [JSON.parse(details.fingerprint)].flat().map(String));
  const patternIn = (text = "") => patternOf(text.slice(0, MAX_MESSAGE_LENGTH));
  if (!firstOwn) return identity("message", [type, patternIn(details.message), patternIn(errorMessage)]);
  const chain = ownFrames.map((frames, index) => [index === 0 ? type : headings[index]?.type, locationsOf(frames)]);
  // In a minified bundle every frame has the same file and no stable name, so only the message tells bugs apart.
  const isMinified = ownFrames.flat().some(hasMinifiedName) && ownFrames.flat().every((frame) => nameOf(frame) === "");
  return identity("stack", [chain, isMinified && patternIn(errorMessage)]);
}

/**
 * Finds an error's type and message. They may not be on the first line: Node prints the source line before an uncaught
 * error, and a logger may print its own text.
 */
function readHeading(heading: string): { type: string | undefined; message: string | undefined } {
  const found = heading.split("\n").map((line) => TYPE_AND_MESSAGE.exec(line));
  const [, type, message] = found.find((match) => /Error|Exception|panic/.test(match?.[1] ?? "")) ?? found[0] ?? [];
  return { type, message };
}

/** Returns the function and file of the innermost frames. Repeated frames count once, so recursion depth is ignored. */
function locationsOf(frames: readonly Frame[]): string[] {
  const locations = frames.map((frame) => `${nameOf(frame)} ${fileOf(frame)}`);
  return locations.filter((location, index) => location !== locations[index - 1]).slice(0, COUNTED_FRAMES);
}

/**
 * Returns a function's name without compiler-generated counters, and without V8's receiver prefix, which differs
 * between CommonJS and ES modules.
 */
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
