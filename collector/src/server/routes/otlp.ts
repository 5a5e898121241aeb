import type { CollectorError } from "@logferry/telemetry";
import type { FastifyReply } from "fastify";
import { asUtf8 } from "../../formats/encoding.js";
import type { Ingest } from "../../ingest/ingest.js";
import { SCHEMA } from "../../inputs/otlp/decode.js";
import type { ExportBody } from "../../inputs/otlp/envelope.js";
import {
  encodeResponse,
  OTLP_SIGNALS,
  type OtlpSignal,
  type PartialSuccess,
  RPC_CODES,
  storeExport,
} from "../../inputs/otlp/export.js";
import { runInSlices } from "../../load/time-slices.js";
import { readBody } from "../body.js";
import { headerOf, IDEMPOTENCY_HEADER, type Route } from "../route.js";

const PROTOBUF = "application/x-protobuf";

function isProtobuf({ request }: FastifyReply): boolean {
  return headerOf(request, "content-type")?.toLowerCase().includes("protobuf") === true;
}

function describeFailure({ code, message }: CollectorError, reply: FastifyReply): unknown {
  const status = { code: RPC_CODES[code], message };
  if (!isProtobuf(reply)) return status;
  reply.type(PROTOBUF);
  return Buffer.from(SCHEMA.lookupType("RpcStatus").encode(status).finish());
}

function responseBody(reply: FastifyReply, signal: OtlpSignal, partialSuccess: PartialSuccess | undefined): unknown {
  if (isProtobuf(reply)) {
    reply.type(PROTOBUF);
    return encodeResponse(partialSuccess);
  }
  if (!partialSuccess) return {};
  const { rejected, errorMessage } = partialSuccess;
  return { partialSuccess: { [signal.rejectedMember]: `${rejected}`, errorMessage } };
}

function otlpRoute(ingest: Ingest, signal: OtlpSignal): Route {
  return {
    method: "POST",
    url: `/v1/${signal.name}`,
    summary: `Stores an OTLP export request of ${signal.name}.`,
    body: [PROTOBUF, "application/json"],
    scope: "write",
    headers: IDEMPOTENCY_HEADER,
    output: "OtlpResult",
    describeFailure,
    handle: ({ caller, request, reply }) =>
      ingest.accept(caller, async (reservation, submit) => {
        const body = await readBody(request.raw, reservation);
        const sent: ExportBody = isProtobuf(reply)
          ? { bytes: body, encoding: "protobuf" }
          : { bytes: await runInSlices(asUtf8(body)), encoding: "JSON" };
        const idempotencyKey = headerOf(request, "idempotency-key");
        return responseBody(reply, signal, await storeExport(signal, sent, { reservation, submit, idempotencyKey }));
      }),
  };
}

/** The routes of OTLP/HTTP. */
export function otlpRoutes(ingest: Ingest): Route[] {
  return OTLP_SIGNALS.map((signal) => otlpRoute(ingest, signal));
}
