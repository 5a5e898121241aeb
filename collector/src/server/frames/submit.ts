import type { SubmitResult } from "@logferry/telemetry";
import type { Ingest } from "../../ingest/ingest.js";
import { submissionOfFrame } from "../../inputs/batch/submission.js";
import { runInSlices } from "../../load/time-slices.js";
import type { FrameExchange, Peer } from "./frame-handler.js";

/** For each connection, resolves when its latest batch has been parsed. */
const LAST_PARSE = new WeakMap<Peer, Promise<void>>();

function ignore(): void {}

/** Stores a frame's batch. A connection's batches are parsed in order, so a short one cannot overtake a long one. */
export function submitFrame(ingest: Ingest, { caller, peer, payload }: FrameExchange): Promise<SubmitResult> {
  return ingest.accept(caller, (reservation, submit) => {
    const steps = submissionOfFrame(payload, reservation);
    const parsing = Promise.resolve(LAST_PARSE.get(peer)).then(() => runInSlices(steps));
    LAST_PARSE.set(peer, parsing.then(ignore, ignore));
    return parsing.then(submit);
  });
}
