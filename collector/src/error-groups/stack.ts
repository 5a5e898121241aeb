// Parses the stack traces of the common runtimes. The web page imports this file.

const MAX_LINES = 500;
const MAX_LINE_LENGTH = 1000;

/** A stack frame: a line of a stack trace that names a location in code. */
export interface Frame {
  readonly line: string;
  readonly name: string;
  readonly file: string;
  /** Whether it is in the application's code, rather than the runtime's or a library's. */
  readonly isOwn: boolean;
}

/** One error in a chain of causes. Its first frame is where it was thrown. */
export interface StackedError {
  /** The lines with the error's type and message. */
  heading: string;
  readonly frames: Frame[];
}

const FRAME_PATTERNS = [
  // V8, with a function and without
  /^\s*at (?:async |new )?(?<name>[^\s(][^(]*?) \((?<file>(?:[^()]|\([^()]*\))*?)(?::\d+){0,2}\)(?: \{|,)?$/,
  /^\s*at (?:async )?(?<file>[^\s(]\S*?)(?::\d+){1,2}(?: \{|,)?$/,
  // Java and .NET
  /^\s*at (?<name>[^\s(]+)\([^()]*\)(?: in .+:line \d+| ~?\[.*\])?$/,
  // Python, Ruby, PHP, and Firefox and Safari
  /^\s*File "(?<file>[^"]+)", line \d+, in (?<name>\S+)$/,
  /^\s*(?:from )?(?<file>[^\s:]+):\d+:in [`'](?<name>[^']+)'/,
  /^#\d+ (?<file>[^\s(]+)\(\d+\): (?<name>[^\s(]+)/,
  /^(?<name>[^\s@]*)@(?<file>\w+:\/\/\S*?)(?::\d+){1,2}$/,
];
// Go puts the function on the line before.
const GO_LOCATION = /^\t(?<file>\S+\.go):\d+/;
const CAUSE = /^\s*(?:Caused by: |\[cause\]: |---> )/;
const PYTHON_START = /^Traceback \(most recent call last\):/;
const LIBRARY_FILE =
  /^node:|^internal\/|^<|^native$|^index \d+$|[\\/](?:node_modules|site-packages|dist-packages|gems|vendor|pkg\/mod|go\/src|lib\/python[\d.]*|lib\/ruby)[\\/]/;
const LIBRARY_NAME =
  /^(?:\S+\/)?(?:javax?|jakarta|jdk|sun|kotlinx?|scala|org\.(?:springframework|apache|hibernate|eclipse|junit)|io\.netty|reactor|System|Microsoft)\./;
// Before version 15, Node's own frames had bare file names such as events.js. A source map can give an application's
// files bare names too, so only Node's are listed.
const OLD_NODE_FILE = /^(?:events|net|timers|fs|vm|domain|dns|zlib|stream|https?|tls|child_process)\.js$/;

/** Parses a stack trace into its errors, the outermost first. Returns none if the text has no frame. */
export function readStack(stack: string): StackedError[] {
  const errors: StackedError[] = [];
  const begin = (heading: string) => errors.push({ heading, frames: [] });
  const lines = stack.split(/\r?\n/, MAX_LINES).map((line) => line.slice(0, MAX_LINE_LENGTH).trimEnd());
  if (lines.some((line) => PYTHON_START.test(line))) return readPythonStack(lines);
  begin("");
  for (const [index, line] of lines.entries()) {
    const error = errors.at(-1) as StackedError;
    const frame = frameOf(line, lines[index - 1] ?? "");
    if (frame) error.frames.push(frame);
    else if (CAUSE.test(line)) begin(line.replace(CAUSE, ""));
    else if (error.frames.length === 0 && !GO_LOCATION.test(lines[index + 1] ?? ""))
      error.heading = `${error.heading}\n${line}`.trim();
  }
  return errors.some(({ frames }) => frames.length > 0) ? errors : [];
}

/** Python prints in reverse: the root cause first, the outermost frame first, and the type and message last. */
function readPythonStack(lines: readonly string[]): StackedError[] {
  const errors: StackedError[] = [];
  for (const line of lines) {
    const [error] = errors;
    const frame = frameOf(line, "");
    if (PYTHON_START.test(line)) errors.unshift({ heading: "", frames: [] });
    else if (frame) error?.frames.unshift(frame);
    else if (error?.heading === "" && /^\S/.test(line)) error.heading = line;
  }
  return errors;
}

function frameOf(line: string, lineBefore: string): Frame | undefined {
  const inGo = GO_LOCATION.exec(line)?.groups;
  if (inGo)
    return frameWith(`${lineBefore.trim()} ${line.trim()}`, lineBefore.replace(/\([^()]*\)$/, ""), inGo.file ?? "");
  for (const form of FRAME_PATTERNS) {
    const found = form.exec(line)?.groups;
    if (found) return frameWith(line.trim(), found.name ?? "", found.file ?? "");
  }
  return undefined;
}

function frameWith(line: string, name: string, file: string): Frame {
  const isLibrary = file === "" ? LIBRARY_NAME.test(name) : LIBRARY_FILE.test(file) || OLD_NODE_FILE.test(file);
  return { line, name, file, isOwn: !isLibrary };
}
