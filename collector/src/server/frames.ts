import { parseJson, stringifyJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { MessageType } from "@logferry/telemetry/internal";
import type { Caller } from "../access/caller.js";
import { submissionOfFrame } from "../ingest/from-frame.js";
import type { Services } from "../services.js";

/** One request frame, and all that its handler may need. */
export interface FrameExchange {
  readonly services: Services;
  readonly caller: Caller;
  readonly payload: Buffer;
}

/** Answers a request frame with the payload of its response. */
export type FrameHandler = (exchange: FrameExchange) => Promise<Uint8Array>;

const MAX_QUERY_BYTES = 64 * 1024;

/** The handler of each type of request frame. */
export const FRAME_HANDLERS: ReadonlyMap<number, FrameHandler> = new Map([
  [
    MessageType.submitTelemetry,
    answeringJson(({ services: { capacity, ingest }, caller, payload }) =>
      capacity.holding((hold) => ingest.submit(caller, submissionOfFrame(payload, hold))),
    ),
  ],
  [
    MessageType.getTelemetryLogs,
    answeringJson(({ services, caller, payload }) => services.reads.logs(caller, queryOf(payload))),
  ],
  [
    MessageType.getTelemetryStats,
    answeringJson(({ services, caller, payload }) => services.reads.stats(caller, queryOf(payload))),
  ],
  [MessageType.getCollectorInfo, answeringJson(async ({ services, caller }) => services.ingest.info(caller))],
]);

function answeringJson(handle: (exchange: FrameExchange) => Promise<unknown>): FrameHandler {
  return async (exchange) => Buffer.from(stringifyJson(await handle(exchange)));
}

function queryOf(payload: Buffer): unknown {
  if (payload.length > MAX_QUERY_BYTES) {
    throw new CollectorError("too_large", `The query is longer than the limit of ${MAX_QUERY_BYTES} bytes.`);
  }
  try {
    return parseJson(payload.toString() || "{}");
  } catch {
    throw new CollectorError("invalid", "The payload is not JSON.");
  }
}
