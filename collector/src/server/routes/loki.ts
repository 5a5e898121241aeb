import { CollectorError } from "@logferry/telemetry";
import { producerOfRequest } from "../../ingest/from-json.js";
import { submitAll } from "../../ingest/submit-all.js";
import { LIMITS } from "../../limits.js";
import { readPush, snappyLength } from "../../loki/push.js";
import { submissionsOfPush } from "../../loki/submissions.js";
import { readBody, tooLarge } from "../body.js";
import { headerOf, type Route } from "../route.js";

/** The route at which agents that are made for Loki push. */
export const LOKI_ROUTE: Route = {
  method: "POST",
  url: "/loki/api/v1/push",
  summary: "Stores a Loki push request. As in Loki, 400 tells of rejected entries, and the others are stored.",
  body: ["application/x-protobuf", "application/json"],
  answers: "nothing",
  handle: ({ caller, request, reply, ingest }) =>
    ingest.accept(caller, async (hold, submit) => {
      const isJson = headerOf(request, "content-type")?.toLowerCase().includes("json") === true;
      const body = await readBody(request.raw, hold, { ownEncoding: "snappy" });
      const expanded = isJson ? 0 : snappyLength(body);
      if (expanded > LIMITS.bodyBytes) throw tooLarge("The decompressed body", LIMITS.bodyBytes);
      hold.add(expanded);
      const submissions = submissionsOfPush(
        readPush(body, isJson),
        producerOfRequest(headerOf(request, "idempotency-key"), body),
      );
      const { rejected, reason } = await submitAll(submissions, hold, submit);
      if (rejected > 0)
        throw new CollectorError(
          "invalid",
          `${rejected} of the entries were rejected, and any others are stored. ${reason}`,
        );
      reply.status(204);
      return "";
    }),
};
