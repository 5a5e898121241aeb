// For the collector, at the same version. Not part of the public contract.
export { decodeFrame, encodeFrame, Flag, type Frame, MessageType, STREAM_PATH, SUBPROTOCOL } from "./protocol/frame.js";
export { MAX_BATCH_RECORDS, MAX_FRAME_BYTES, MAX_RECORD_BYTES } from "./protocol/limits.js";
export { STATS_DIMENSIONS } from "./protocol/queries.js";
export { REJECTED_KEY } from "./spool/dead-letters.js";
export { Presence } from "./spool/presence.js";
export { stateDirectory } from "./spool/spool-folder.js";
export { Backoff } from "./streaming/backoff.js";
export { fitLine } from "./streaming/truncate.js";
