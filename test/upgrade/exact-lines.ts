// Files of JSON Lines in which an integer keeps all its digits, as it does in the collector's responses.
import { readFileSync, writeFileSync } from "node:fs";
import { parseJson, stringifyJson } from "@logferry/logging/internal";

/** Reads the value on each line of a file. */
export function readExactLines(path) {
  const lines = readFileSync(path, "utf8").split("\n");
  return lines.filter(Boolean).map((line) => parseJson(line));
}

/** Writes each value on a line of a file. */
export function writeExactLines(path, values) {
  writeFileSync(path, values.map((value) => `${stringifyJson(value)}\n`).join(""));
}
