import { CollectorError } from "@logferry/telemetry";
import type { Ingest } from "../../ingest/ingest.js";
import { producerOfRequest } from "../../inputs/idempotency.js";
import { submissionsOfPush } from "../../inputs/loki/submissions.js";
import { rejectingInvalid, submitAll } from "../../inputs/submit-all.js";
import { runInSlices } from "../../load/time-slices.js";
import { readBody } from "../body.js";
import { headerOf, IDEMPOTENCY_HEADER, type Route } from "../route.js";

/** The route of Loki's push API. */
export function lokiRoute(ingest: Ingest): Route {
  return {
    method: "POST",
    url: "/loki/api/v1/push",
    summary: "Stores a Loki push request. As in Loki, 400 reports rejected entries, and the others are stored.",
    body: ["application/x-protobuf", "application/json"],
    scope: "write",
    headers: IDEMPOTENCY_HEADER,
    output: null,
    handle: ({ caller, request, reply }) =>
      ingest.accept(caller, async (reservation, submit) => {
        const isJson = headerOf(request, "content-type")?.toLowerCase().includes("json") === true;
        const body = await readBody(request.raw, reservation, { ownEncoding: "snappy" });
        const producerId = producerOfRequest(headerOf(request, "idempotency-key"), body);
        const submissions = await runInSlices(submissionsOfPush(body, { isJson, producerId }, reservation));
        const { rejectedCount, rejected } = await submitAll(submissions, rejectingInvalid(submit));
        if (rejected[0])
          throw new CollectorError(
            "invalid",
            `${rejectedCount} of the entries were rejected, and any others are stored. ${rejected[0].reason}`,
          );
        reply.status(204);
        return "";
      }),
  };
}
