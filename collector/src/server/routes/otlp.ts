import type { FastifyReply } from "fastify";
import { asUtf8 } from "../../formats/encoding.js";
import { producerOfRequest } from "../../inputs/idempotency.js";
import { SCHEMA } from "../../inputs/otlp/decode.js";
import type { ExportBody } from "../../inputs/otlp/envelope.js";
import { OTLP_SIGNALS, type OtlpSignal, RPC_CODES } from "../../inputs/otlp/export.js";
import { RequestBudget } from "../../inputs/request-budget.js";
import { rejectingInvalid, submitAll } from "../../inputs/submit-all.js";
import { runInSlices } from "../../load/time-slices.js";
import { readBody } from "../body.js";
import { headerOf, type Route } from "../route.js";

const PROTOBUF = "application/x-protobuf";

function isProtobuf({ request }: FastifyReply): boolean {
  return headerOf(request, "content-type")?.toLowerCase().includes("protobuf") === true;
}

/** A message in the encoding of the request. */
function answer(reply: FastifyReply, type: string, message: object, json = message): unknown {
  if (!isProtobuf(reply)) return json;
  reply.type(PROTOBUF);
  return Buffer.from(SCHEMA.lookupType(type).encode(message).finish());
}

function otlpRoute(signal: OtlpSignal): Route {
  return {
    method: "POST",
    url: `/v1/${signal.name}`,
    summary: `Stores an OTLP export request of ${signal.name}.`,
    body: [PROTOBUF, "application/json"],
    describeFailure: ({ code, message }, reply) => answer(reply, "RpcStatus", { code: RPC_CODES[code], message }),
    handle: ({ caller, request, reply, ingest }) =>
      ingest.accept(caller, async (reservation, submit) => {
        const body = await readBody(request.raw, reservation);
        const producerId = producerOfRequest(headerOf(request, "idempotency-key"), body);
        const sent: ExportBody = isProtobuf(reply)
          ? { bytes: body, encoding: "protobuf" }
          : { bytes: await runInSlices(asUtf8(body)), encoding: "JSON" };
        const submissions = await runInSlices(signal.submissionsOf(sent, new RequestBudget(reservation), producerId));
        const result = await submitAll(submissions, rejectingInvalid(submit));
        const rejected = result.rejectedCount;
        if (rejected === 0) return answer(reply, "Response", {});
        const errorMessage = result.rejected[0]?.reason;
        return answer(
          reply,
          "Response",
          { partialSuccess: { rejected, errorMessage } },
          { partialSuccess: { [signal.rejectedMember]: `${rejected}`, errorMessage } },
        );
      }),
  };
}

/** The routes of OTLP/HTTP. */
export const OTLP_ROUTES: Route[] = OTLP_SIGNALS.map(otlpRoute);
