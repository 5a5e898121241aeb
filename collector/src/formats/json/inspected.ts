// Node prints an object much as JSON does, and winston's `prettyPrint` prints its records that way.

const STRING = String.raw`'(?:[^'\\\n]|\\.)*'?|"(?:[^"\\\n]|\\.)*"?`;
// The closing quote is optional, so that an unclosed string is not searched again from each later quote.
const TOKEN = new RegExp(
  String.raw`(${STRING})( \+\n)?|(?<=[{,]\s{1,200})([A-Za-z_$][\w$]{0,200}|\[Symbol\(\w{1,40}\)\])(?=: )|(?<=: )(undefined|\d{4}-[\d:.T-]{18}Z|\[(?:Object|Array)\])`,
  "g",
);
const ESCAPES: Record<string, string> = { '"': '\\"', "\\'": "'" };

/** Whether text begins as an object that `util.inspect` printed. */
export function isInspected(text: string): boolean {
  return /^\{\s{1,200}[A-Za-z_$][\w$]{0,200}: /.test(text);
}

/** Converts `util.inspect` output of plain data to JSON. For anything else, the result is not valid JSON. */
export function jsonOfInspected(text: string): string {
  let isContinued = false;
  return text.replace(/ \+\n +/g, " +\n").replace(TOKEN, (token, string?: string, plus?: string) => {
    if (string === undefined) return token === "undefined" ? "null" : JSON.stringify(token);
    const content = string.slice(1, -1).replace(/\\.|"/g, (found) => ESCAPES[found] ?? found);
    // A long string is printed in parts, with a plus after each.
    const json = `${isContinued ? "" : '"'}${content}${plus ? "" : '"'}`;
    isContinued = plus !== undefined;
    return json;
  });
}
