import type { Micros } from "../time/micros.js";
import { parseIso } from "../time/spellings.js";
import { Zone } from "../time/zone.js";

const CRI = /^(\d{4}-\d\d-\d\dT\S+) (stdout|stderr) ([PF])(?: (.*))?$/s;

/** What a container wrote, as its runtime recorded it. */
export interface ContainerLine {
  readonly time: Micros;
  readonly stream: string;
  readonly text: string;
  /** The runtime cut a long line, and the rest follows. */
  readonly partial: boolean;
  /** What Docker's `labels` and `env` log options add. */
  readonly attributes?: object | undefined;
}

/** Unwraps a line of Docker's json-file driver, or of the CRI format that Kubernetes uses. */
export function unwrapContainerLine(line: string): ContainerLine | undefined {
  if (line.startsWith('{"log":"')) return unwrapDocker(line);
  const [, written, stream = "", flag, text = ""] = CRI.exec(line) ?? [];
  const time = written === undefined ? undefined : parseIso(written, Zone.utc);
  return time === undefined ? undefined : { time, stream, text, partial: flag === "P" };
}

function unwrapDocker(line: string): ContainerLine | undefined {
  try {
    const { log, stream, time: written, attrs } = JSON.parse(line);
    const time = parseIso(written, Zone.utc);
    if (time === undefined || typeof stream !== "string") return undefined;
    return { time, stream, text: log.replace(/\r?\n$/, ""), partial: !log.endsWith("\n"), attributes: attrs };
  } catch {
    return undefined;
  }
}
