import { MessageType } from "@logferry/telemetry/internal";
import type { Operation } from "../../operations/operation.js";
import { type Operations, runOperation } from "../../operations/registry.js";
import type { Services } from "../../services/services.js";
import { parseRequest } from "../body.js";
import { encodeResponse } from "../encode-response.js";
import type { FrameExchange, FrameHandler } from "./frame-handler.js";
import { submitFrame } from "./submit.js";

function withJsonResponse(
  type: number,
  handle: (exchange: FrameExchange) => object | Promise<object>,
): [number, FrameHandler] {
  // Not `await`, which would keep the payload in memory until the response.
  return [type, (exchange) => Promise.resolve(handle(exchange)).then(encodeResponse)];
}

/** The services of the frames that depend on their connection, and therefore are not operations. */
export type TelemetryServices = Pick<Services, "ingest" | "clients" | "levels">;

/** The handlers of the frames whose responses are JSON. */
export function telemetryFrames(operations: Operations, { ingest, clients, levels }: TelemetryServices) {
  const forOperation = (type: number, operation: Operation) =>
    withJsonResponse(type, ({ caller, payload }) => runOperation(operation, caller, parseRequest(payload)));
  return [
    withJsonResponse(MessageType.submitTelemetry, (exchange) => submitFrame(ingest, exchange)),
    forOperation(MessageType.getTelemetryLogs, operations["GET /logs"]),
    forOperation(MessageType.getTelemetryStats, operations["GET /stats"]),
    forOperation(MessageType.runPipeline, operations["GET /query"]),
    withJsonResponse(MessageType.getCollectorInfo, ({ caller }) => runOperation(operations["GET /info"], caller)),
    withJsonResponse(MessageType.reportClient, ({ caller, peer, payload }) => {
      if (clients.report(caller, peer, parseRequest(payload))) void levels.sendTo([peer]);
      return {};
    }),
  ];
}
