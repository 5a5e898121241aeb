// For the collector, at the same version. Not part of the public contract.

export { type Endpoint, failingOver, inTurn, readEndpoint, unreachable } from "./client/endpoint.js";
export { otlpSchema } from "./otlp/schema.js";
export { ACCOUNT_MESSAGES } from "./protocol/accounts.js";
export type { LevelOverride, LevelsNotice, TracesNotice } from "./protocol/clients.js";
export {
  decodeFrame,
  encodeFrame,
  Flag,
  type Frame,
  MessageType,
  NoticeType,
  POLICY_VIOLATION,
  STREAM_PATH,
  SUBPROTOCOL,
  TOKEN_SUBPROTOCOL,
} from "./protocol/frame.js";
export { type Codec, decodePayload } from "./protocol/layout.js";
export { MAX_BATCH_RECORDS, MAX_FRAME_BYTES, MAX_RECORD_BYTES } from "./protocol/limits.js";
export { STATS_DIMENSIONS } from "./protocol/queries.js";
export { isSignalLine } from "./protocol/signals.js";
export { REJECTED_KEY } from "./spool/dead-letters.js";
export { drainSpool } from "./spool/drain.js";
export { Presence } from "./spool/presence.js";
export { holdsRuns, stateDirectory } from "./spool/spool-folder.js";
export { Backoff } from "./streaming/backoff.js";
export { fitLine } from "./streaming/truncate.js";
