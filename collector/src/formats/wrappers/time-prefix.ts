import type { TimeReader } from "../../time/time-reader.js";
import type { Wrapper } from "../format.js";
import { isRough } from "../layout.js";
import { textRecord } from "../parsed-record.js";
import { NO_PROFILE, readInFormats } from "../read-formats.js";
import { most, recurs } from "../thresholds.js";

// Docker and Kubernetes write nine decimals, GitHub Actions seven, and pm2 a colon.
const RUNTIMES_TIME = /^\d{4}-\d\d-\d\dT[\d:]{8}(?:\.(?:\d{9}|\d{7})(?:Z|[+-]\d\d:\d\d)|:)(?: |$)/;
const BEFORE_JSON = /^[^{]{7,45}[\d\]Z:][ \t]\{"/;
const GAP = /^:?(?:[ \t]|$)/;

/**
 * A time that was put before each line, as by `pm2 --time`, `docker logs -t`, `kubectl logs --timestamps` and an export
 * of CloudWatch. A line that merely has its time first is a plain one.
 */
export const timePrefix: Wrapper = {
  name: "time",
  peel(line, times, isDetected) {
    const isKnown = isDetected || RUNTIMES_TIME.test(line);
    const found = isKnown || (line.includes('{"', 1) && BEFORE_JSON.test(line)) ? split(line, times) : undefined;
    if (!found || !(isKnown || found.rest.startsWith('{"'))) return undefined;
    return { ...textRecord(found.rest), timestamp: found.time, isTimeRough: isRough(found.written) };
  },
  detect(lines, times) {
    const all = lines.map((line) => (isRecord(line, times) ? undefined : split(line, times)));
    const found = all.filter((each) => each !== undefined);
    if (!most(all, Boolean)) return false;
    return (
      most(found, ({ written, hasColon }) => hasColon || RUNTIMES_TIME.test(written)) ||
      recurs(found, ({ rest }) => isRecord(rest, times) || times.find(rest)?.before === "")
    );
  },
};

function split(line: string, times: TimeReader) {
  const found = times.tolerant.find(line);
  const [gap] = (found?.before === "" && GAP.exec(found.after)) || [];
  if (!found || gap === undefined) return undefined;
  const time = found.time ?? times.find(line)?.time;
  return time === undefined
    ? undefined
    : { time, written: found.written, rest: found.after.slice(gap.length), hasColon: gap.startsWith(":") };
}

function isRecord(text: string, times: TimeReader): boolean {
  return readInFormats(text, { times, lenient: true, profile: NO_PROFILE }) !== undefined;
}
