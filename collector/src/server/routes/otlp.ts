import type { CollectorError, ErrorCode } from "@logferry/telemetry";
import type { FastifyReply } from "fastify";
import { decodeWhole } from "../../formats/encoding.js";
import { BadRecord } from "../../formats/parsed-record.js";
import { producerOfRequest } from "../../ingest/from-json.js";
import { type SignalDraft, Signals, type Submission } from "../../ingest/submission.js";
import { submitAll } from "../../ingest/submit-all.js";
import { decodeRequest, type Message, SCHEMA } from "../../otlp/decode.js";
import { submissionsOfLogs } from "../../otlp/logs.js";
import { readPoints, readSpans } from "../../otlp/signals.js";
import { readBody } from "../body.js";
import { headerOf, type Route } from "../route.js";

const PROTOBUF = "application/x-protobuf";

const RPC_CODES: Record<ErrorCode, number> = {
  invalid: 3,
  timeout: 4,
  not_found: 5,
  forbidden: 7,
  too_large: 8,
  overloaded: 8,
  internal: 13,
  unavailable: 14,
  unauthenticated: 16,
};

function isProtobuf({ request }: FastifyReply): boolean {
  return headerOf(request, "content-type")?.toLowerCase().includes("protobuf") === true;
}

/** A message in the encoding of the request. */
function answer(reply: FastifyReply, type: string, message: object, json = message): unknown {
  if (!isProtobuf(reply)) return json;
  reply.type(PROTOBUF);
  return Buffer.from(SCHEMA.lookupType(type).encode(message).finish());
}

function otlpRoute(
  signal: string,
  type: string,
  countName: string,
  read: (request: Message, producerId: string | undefined) => Submission[],
): Route {
  return {
    method: "POST",
    url: `/v1/${signal}`,
    summary: `Stores an OTLP export request of ${signal}.`,
    body: [PROTOBUF, "application/json"],
    describeFailure: ({ code, message }: CollectorError, reply) =>
      answer(reply, "RpcStatus", { code: RPC_CODES[code], message }),
    handle: ({ caller, request, reply, ingest }) =>
      ingest.accept(caller, async (hold, submit) => {
        const body = await readBody(request.raw, hold);
        const producerId = producerOfRequest(headerOf(request, "idempotency-key"), body);
        const submissions = read(
          decodeRequest(type, isProtobuf(reply) ? body : decodeWhole(body, "utf-8").text),
          producerId,
        );
        const { rejected, reason: errorMessage } = await submitAll(submissions, hold, submit);
        if (rejected === 0) return answer(reply, "Response", {});
        return answer(
          reply,
          "Response",
          { partialSuccess: { rejected, errorMessage } },
          { partialSuccess: { [countName]: `${rejected}`, errorMessage } },
        );
      }),
  };
}

function oneByOne(drafts: (SignalDraft | BadRecord)[]): Submission[] {
  return [
    {
      producerId: undefined,
      firstSequence: 0,
      records: drafts.map((draft) => (draft instanceof BadRecord ? draft : new Signals([draft]))),
    },
  ];
}

/** The routes of OTLP/HTTP. */
export const OTLP_ROUTES: Route[] = [
  otlpRoute("logs", "LogsRequest", "rejectedLogRecords", submissionsOfLogs),
  otlpRoute("traces", "TracesRequest", "rejectedSpans", (request) => oneByOne(readSpans(request))),
  otlpRoute("metrics", "MetricsRequest", "rejectedDataPoints", (request) => oneByOne(readPoints(request))),
];
