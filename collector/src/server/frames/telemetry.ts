import { MessageType } from "@logferry/telemetry/internal";
import { parseRequest } from "../body.js";
import { encodeResponse } from "../encode-response.js";
import type { FrameExchange, FrameHandler } from "./frame-handler.js";
import { submitFrame } from "./submit.js";

function json(type: number, handle: (exchange: FrameExchange) => object | Promise<object>): [number, FrameHandler] {
  // Not `await`, which would keep the payload in memory until the answer.
  return [type, (exchange) => Promise.resolve(handle(exchange)).then(encodeResponse)];
}

/** The requests whose payloads are JSON. */
export const TELEMETRY_FRAMES = [
  json(MessageType.submitTelemetry, submitFrame),
  json(MessageType.getTelemetryLogs, ({ services, caller, payload }) =>
    services.reads.logs(caller, parseRequest(payload)),
  ),
  json(MessageType.getTelemetryStats, ({ services, caller, payload }) =>
    services.reads.stats(caller, parseRequest(payload)),
  ),
  json(MessageType.runPipeline, ({ services, caller, payload }) =>
    services.pipelines.query(caller, parseRequest(payload)),
  ),
  json(MessageType.reportClient, ({ services, caller, peer, payload }) => {
    if (services.clients.report(caller, peer, parseRequest(payload))) void services.levels.tell([peer]);
    return {};
  }),
  json(MessageType.getCollectorInfo, ({ services, caller }) => services.ingest.info(caller)),
];
