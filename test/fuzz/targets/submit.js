import { decodeFrame } from "@logferry/telemetry/internal";
import { submissionOfFrame } from "../../../collector/dist/inputs/batch/submission.js";
import { submissionsOfBody } from "../../../collector/dist/inputs/json/submission.js";
import { TimeReader } from "../../../collector/dist/time/time-reader.js";
import { bytesOf, checkSubmissions, orRejection, UNLIMITED_RESERVATION } from "./checks.js";
import { EXPORTS } from "./otlp-samples.js";
import { DIALECT_LINES, LINES, TABLES } from "./samples.js";

const RECORDS = LINES.slice(0, 4);

function* submissionsOf(body) {
  return (yield* submissionsOfBody(body, { times: TimeReader.utc }, UNLIMITED_RESERVATION)).submissions;
}

/** The body of `POST /api/v1/logs`. */
export const json = {
  seeds: [
    ...RECORDS,
    RECORDS.join("\r\n"),
    `[${RECORDS}]`,
    `{\n "body": "caf\xe9"\n}\n{\n "ts": 1768473045\n}`,
    ...DIALECT_LINES,
    ...TABLES,
  ],
  run: (input) => orRejection(() => checkSubmissions(submissionsOf(bytesOf(input)))),
};

const FRAME_START = "\x50\x01\0\0\0\0\0\x01";
const ORIGIN = '"producer_id":"p","first_sequence":7,"resource":{"service.name":"s","a":[1]}';

/** A `submit_telemetry` frame. */
export const frames = {
  seeds: [
    `${FRAME_START}{${ORIGIN},"offsets":[0,5],"source_name":"n"}\n${RECORDS[0]}\n${RECORDS[1]}\n`,
    `${FRAME_START}{${ORIGIN},"session_id":"1b4e28ba-2fa1-41d2-883f-0016d3cca427"}\n${RECORDS[2]}`,
    ...EXPORTS.slice(1).map((request) => `${FRAME_START}{${ORIGIN}}\n${request}\n`),
  ],
  run(input) {
    const frame = decodeFrame(bytesOf(input));
    return frame
      ? orRejection(() => checkSubmissions(submissionOfFrame(frame.payload, UNLIMITED_RESERVATION)))
      : { outcome: "no frame" };
  },
};
