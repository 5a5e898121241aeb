import { encodingType } from "../../formats/encoding.js";
import type { Ingest } from "../../ingest/ingest.js";
import { submissionOfFrame } from "../../inputs/batch/submission.js";
import { submissionsOfBody } from "../../inputs/json/submission.js";
import { submitAll } from "../../inputs/submit-all.js";
import { LIMITS } from "../../limits/limits.js";
import { runInSlices } from "../../load/time-slices.js";
import { optional, readParameters, text } from "../../parameters/parameters.js";
import { zone } from "../../query/filter.js";
import { timeFormatType } from "../../time/time-format.js";
import { TimeReader } from "../../time/time-reader.js";
import { Zone } from "../../time/zone.js";
import { readBody } from "../body.js";
import { headerOf, IDEMPOTENCY_HEADER, type Route } from "../route.js";

const SUBMIT_QUERY = {
  service: optional(text, "Overrides the service of every record."),
  tz: optional(zone, "The IANA time zone of times that have no offset. Default: UTC."),
  time_format: optional(
    { ...timeFormatType, schema: { type: "string" } },
    "How times are written, such as %d/%m/%y %H:%M:%S.",
  ),
};

/** The routes that accept records in Logferry's own formats. */
export function submitRoutes(ingest: Ingest): Route[] {
  return [
    {
      method: "POST",
      url: "/api/v1/logs",
      summary:
        "Stores JSON Lines, a JSON array or a log in another known format. An Idempotency-Key header makes a retry safe.",
      scope: "write",
      parameters: SUBMIT_QUERY,
      headers: IDEMPOTENCY_HEADER,
      output: "SubmitResult",
      otherResponses: {
        400: { description: "Every record was rejected, or the request is invalid.", output: "SubmitFailure" },
      },
      body: ["application/x-ndjson", "application/json"],
      handle: ({ caller, request, reply }) =>
        ingest.accept(caller, async (reservation, submit) => {
          const { service, tz = Zone.utc, time_format } = readParameters(SUBMIT_QUERY, request.query);
          const encoding = encodingType.parse(/charset="?([\w-]+)/i.exec(headerOf(request, "content-type") ?? "")?.[1]);
          const options = {
            service,
            encoding,
            times: new TimeReader(tz, time_format),
            idempotencyKey: headerOf(request, "idempotency-key"),
          };
          const body = await readBody(request.raw, reservation);
          const { lines, warning, submissions } = await runInSlices(submissionsOfBody(body, options, reservation));
          // Not `await`, which would keep the body and its records in memory until their commit.
          return submitAll(submissions, submit).then(({ accepted, rejectedCount, rejected }) => {
            if (accepted === 0 && rejectedCount > 0) reply.status(400);
            return {
              accepted,
              rejected: rejected.map(({ index, reason }) => ({ line: lines[index], reason })),
              rejected_count: rejectedCount > rejected.length ? rejectedCount : undefined,
              warning,
            };
          });
        }),
    },
    {
      method: "POST",
      url: "/api/v1/batches",
      summary: "Stores the payload of a submit_telemetry frame, for a sender that has no WebSocket.",
      scope: "write",
      body: ["application/x-ndjson"],
      output: "BatchResult",
      handle: ({ caller, request }) =>
        ingest.accept(caller, async (reservation, submit) => {
          const payload = await readBody(request.raw, reservation, { limit: LIMITS.frameBytes });
          return runInSlices(submissionOfFrame(payload, reservation)).then(submit);
        }),
    },
  ];
}
