import assert from "node:assert/strict";
import { AmbiguousTime } from "../../../collector/dist/time/ambiguous-time.js";
import { toIso } from "../../../collector/dist/time/micros.js";
import { timeFormatType } from "../../../collector/dist/time/time-format.js";
import { TimeReader } from "../../../collector/dist/time/time-reader.js";
import { Zone } from "../../../collector/dist/time/zone.js";

const ZONE = Zone.named("Europe/Berlin");
const PLAIN = new TimeReader(ZONE);

/** An input is a time, after a format and a bar if it has one. */
export const times = {
  seeds: [
    "2026-03-29T02:30:45.123456789+01:00",
    "Thu, 15 Jan 2026 10:30:45 GMT",
    "15/Jan/2026:10:30:45 +0100",
    "Jan 5th, 2026 at 10:30:45 p.m.",
    "Thu Jan 15 2026 10:30:45 GMT+0100 (Central Time)",
    "Jan  5 10:30:45 2026",
    "20260115T103045,5Z",
    "13.01.2026 10:30",
    "1768473045.123",
    "2026-01-15 10:30:45.123 CEST",
    "[15-Jan-2026 10:30:45 Europe/Berlin]",
    "Thu Jan 15 10:30:45 CST 2026",
    "20260115-10:30:5:12",
    "260115 103045",
    "01-15 10:30:45.123",
    "15/01/26 10:30",
    "2026-01-15-10.30.45.123456",
    "%y/%m/%d %H:%M:%S.%f %z|26/01/15 10:30:45.123 +01",
    "EEE dd MMM yyyy 'at' hh:mm a|Thu 15 Jan 2026 at 10:30 PM",
    "%a%a%b%e%T|monmonjan 510:30:45",
    "%f%s|17684730451",
  ],
  words: ["%a", "%A", "%b", "%e", "%f", "%s", "%F", "%p", "%Z", "%%", "SSS", "0000", "9999", "60", "24"],
  run(input) {
    const bar = input.indexOf("|");
    const format = bar < 0 ? undefined : timeFormatType.parse(input.slice(0, bar));
    const reader = format === undefined ? PLAIN : new TimeReader(ZONE, format);
    const text = input.slice(bar + 1);
    try {
      const found = [reader.parse(text), reader.forOneLog().find(text)?.time];
      for (const time of found.filter((each) => each !== undefined)) {
        assert(Number.isInteger(time), `The time is ${time}.`);
        toIso(time);
      }
      const form = text
        .slice(0, 30)
        .replace(/[^-+/:.,]/g, "")
        .slice(0, 4);
      return { outcome: found.some(Boolean) ? `${Boolean(format)} ${found.map(Boolean)} ${form}` : "none" };
    } catch (error) {
      if (error instanceof AmbiguousTime) return { outcome: "ambiguous" };
      throw error;
    }
  },
};
