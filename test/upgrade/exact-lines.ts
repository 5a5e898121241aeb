// Files of JSON Lines in which an integer keeps all its digits, as it does in the collector's answers.
import { readFileSync, writeFileSync } from "node:fs";
import { parseJson, stringifyJson } from "@logferry/logging/internal";

export function readExactLines(path) {
  const lines = readFileSync(path, "utf8").split("\n");
  return lines.filter(Boolean).map((line) => parseJson(line));
}

export function writeExactLines(path, values) {
  writeFileSync(path, values.map((value) => `${stringifyJson(value)}\n`).join(""));
}
