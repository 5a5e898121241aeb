// Reads a stack trace of any of the usual runtimes. The page imports this file.

const MAX_LINES = 500;
const MAX_LINE_LENGTH = 1000;

/** A line of a stack trace that names a place in code. */
export interface Frame {
  readonly line: string;
  readonly name: string;
  readonly file: string;
  /** False for the runtime's code, and for a library's. */
  readonly isOwn: boolean;
}

/** An error of a chain of causes. Its frames begin where it was thrown. */
export interface StackedError {
  /** The lines that say what it is. */
  heading: string;
  readonly frames: Frame[];
}

const FRAME_FORMS = [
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
const GO_PLACE = /^\t(?<file>\S+\.go):\d+/;
const CAUSE = /^\s*(?:Caused by: |\[cause\]: |---> )/;
const PYTHON_START = /^Traceback \(most recent call last\):/;
const LIBRARY_FILE =
  /^node:|^internal\/|^<|^native$|^index \d+$|[\\/](?:node_modules|site-packages|dist-packages|gems|vendor|pkg\/mod|go\/src|lib\/python[\d.]*|lib\/ruby)[\\/]/;
const LIBRARY_NAME =
  /^(?:\S+\/)?(?:javax?|jakarta|jdk|sun|kotlinx?|scala|org\.(?:springframework|apache|hibernate|eclipse|junit)|io\.netty|reactor|System|Microsoft)\./;
// Before version 15, Node named its own files like events.js. A bundle's map may name an application's so too.
const OLD_NODE_FILE = /^(?:events|net|timers|fs|vm|domain|dns|zlib|stream|https?|tls|child_process)\.js$/;

/** The errors of a stack trace, the outermost first. Text that has no frame gives none. */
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
    else if (error.frames.length === 0 && !GO_PLACE.test(lines[index + 1] ?? ""))
      error.heading = `${error.heading}\n${line}`.trim();
  }
  return errors.some(({ frames }) => frames.length > 0) ? errors : [];
}

/** Python prints the first cause first, each error's frames from the outermost call, and then what the error is. */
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
  const inGo = GO_PLACE.exec(line)?.groups;
  if (inGo)
    return frameWith(`${lineBefore.trim()} ${line.trim()}`, lineBefore.replace(/\([^()]*\)$/, ""), inGo.file ?? "");
  for (const form of FRAME_FORMS) {
    const found = form.exec(line)?.groups;
    if (found) return frameWith(line.trim(), found.name ?? "", found.file ?? "");
  }
  return undefined;
}

function frameWith(line: string, name: string, file: string): Frame {
  const isLibrary = file === "" ? LIBRARY_NAME.test(name) : LIBRARY_FILE.test(file) || OLD_NODE_FILE.test(file);
  return { line, name, file, isOwn: !isLibrary };
}
