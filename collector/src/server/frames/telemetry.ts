import { stringifyJson } from "@logferry/logging/internal";
import { MessageType } from "@logferry/telemetry/internal";
import { submissionOfFrame } from "../../inputs/batch/submission.js";
import { parseRequest } from "../body.js";
import type { FrameExchange, FrameHandler } from "./frame-handler.js";

function json(type: number, handle: (exchange: FrameExchange) => unknown): [number, FrameHandler] {
  // Not `await`, which would keep the payload in memory until the answer.
  return [type, (exchange) => Promise.resolve(handle(exchange)).then((answer) => Buffer.from(stringifyJson(answer)))];
}

/** The requests whose payloads are JSON. */
export const TELEMETRY_FRAMES = [
  json(MessageType.submitTelemetry, ({ services, caller, payload }) =>
    services.ingest.accept(caller, (reservation, submit) => submit(submissionOfFrame(payload, reservation))),
  ),
  json(MessageType.getTelemetryLogs, ({ services, caller, payload }) =>
    services.reads.logs(caller, parseRequest(payload)),
  ),
  json(MessageType.getTelemetryStats, ({ services, caller, payload }) =>
    services.reads.stats(caller, parseRequest(payload)),
  ),
  json(MessageType.reportClient, ({ services, caller, peer, payload }) => {
    if (services.clients.report(caller, peer, parseRequest(payload))) void services.levels.tell([peer]);
    return {};
  }),
  json(MessageType.getCollectorInfo, ({ services, caller }) => services.ingest.info(caller)),
];
