import { parseIso } from "../../time/known-formats.js";
import type { Micros } from "../../time/micros.js";
import { Zone } from "../../time/zone.js";
import { isObject } from "../../values/json.js";
import type { Peeled, Wrapper } from "../format.js";
import { valueIfJson } from "../json/parse.js";

const CRI = /^(\d{4}-\d\d-\d\dT\S+) (stdout|stderr) ([PF])(?: (.*))?$/s;

/** Docker's json-file driver, and the CRI format that Kubernetes uses. */
export const container: Wrapper = {
  name: "container",
  shape: /^(?:\{"log":"|\d{4}-\S+ std)/,
  peel: (line) => (line.startsWith('{"log":"') ? peelDocker(line) : peelCri(line)),
};

function peelCri(line: string): Peeled | undefined {
  const [, written, stream = "", flag, text = ""] = CRI.exec(line) ?? [];
  const time = written === undefined ? undefined : parseIso(written, Zone.utc);
  return time === undefined ? undefined : peeled(time, stream, text, flag === "P");
}

function peelDocker(line: string): Peeled | undefined {
  const object = valueIfJson(line);
  if (!isObject(object)) return undefined;
  // `attrs` has what the log options `labels` and `env` add, and an agent may have added more.
  const { log, stream, time: written, attrs, ...others } = object;
  const time = typeof written === "string" ? parseIso(written, Zone.utc) : undefined;
  if (time === undefined || typeof stream !== "string" || typeof log !== "string") return undefined;
  const found = peeled(time, stream, log.replace(/\r?\n$/, ""), !log.endsWith("\n") && !("kubernetes" in others));
  found.attributes = { ...others, ...(isObject(attrs) ? attrs : undefined), ...found.attributes };
  const name = isObject(others.kubernetes) ? others.kubernetes.container_name : undefined;
  if (typeof name === "string") found.service = name;
  return found;
}

function peeled(timestamp: Micros, stream: string, message: string, isCut: boolean): Peeled {
  return { timestamp, level: undefined, message, attributes: { "log.iostream": stream }, isCut };
}
