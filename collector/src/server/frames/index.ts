import { ACCOUNT_FRAMES } from "./accounts.js";
import type { FrameHandler } from "./frame-handler.js";
import { TELEMETRY_FRAMES } from "./telemetry.js";

/** The handler of each type of request frame. */
export const FRAME_HANDLERS: ReadonlyMap<number, FrameHandler> = new Map([...TELEMETRY_FRAMES, ...ACCOUNT_FRAMES]);
