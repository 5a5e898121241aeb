// For the collector and the fuzzer, at the same version. Not part of the public contract.

export { createAgent } from "./client/agent.js";
export { type Endpoint, readEndpoint } from "./client/endpoint.js";
export { failingOver, inTurn } from "./client/failover.js";
export { unreachable } from "./client/unreachable.js";
export { OTLP_MESSAGES } from "./otlp/schema.js";
export { ACCOUNT_MESSAGES } from "./protocol/accounts.js";
export type { LevelOverride, LevelsNotice, TracesNotice } from "./protocol/clients.js";
export { fitLine } from "./protocol/fit-line.js";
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
export {
  MAX_ATTRIBUTES,
  MAX_BATCH_RECORDS,
  MAX_FRAME_BYTES,
  MAX_NAME_CHARACTERS,
  MAX_NESTING,
  MAX_RECORD_BYTES,
} from "./protocol/limits.js";
export { STATS_DIMENSIONS } from "./protocol/queries.js";
export { isSignalLine } from "./protocol/signals.js";
export { Backlog } from "./spool/backlog.js";
export { encodeBlock } from "./spool/block.js";
export { REJECTED_KEY } from "./spool/dead-letters.js";
export { drainSpool } from "./spool/drain.js";
export { Presence } from "./spool/presence.js";
export { RunFolder } from "./spool/run-folder.js";
export { holdsRuns, stateDirectory } from "./spool/spool-folder.js";
export { Backoff } from "./streaming/backoff.js";
