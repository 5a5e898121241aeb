import type { Operations } from "../../operations/registry.js";
import { accountFrames } from "./accounts.js";
import type { FrameHandlers } from "./frame-handler.js";
import { type TelemetryServices, telemetryFrames } from "./telemetry.js";

/** The handler of each type of request frame. */
export function createFrameHandlers(operations: Operations, services: TelemetryServices): FrameHandlers {
  return new Map([...telemetryFrames(operations, services), ...accountFrames(operations)]);
}
