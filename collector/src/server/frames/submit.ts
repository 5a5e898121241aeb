import type { SubmitResult } from "@logferry/telemetry";
import type { Ingest } from "../../ingest/ingest.js";
import { submissionOfFrame } from "../../inputs/batch/submission.js";
import { runInSlices } from "../../load/time-slices.js";
import type { FrameExchange, Peer } from "./frame-handler.js";

/** For each connection, resolves when its latest batch has been parsed. */
const LATEST_READ = new WeakMap<Peer, Promise<void>>();

function ignore(): void {}

/** Stores a frame's batch. A connection's batches are parsed in order, so a short one cannot overtake a long one. */
export function submitFrame(ingest: Ingest, { caller, peer, payload }: FrameExchange): Promise<SubmitResult> {
  return ingest.accept(caller, (reservation, submit) => {
    const steps = submissionOfFrame(payload, reservation);
    const reading = Promise.resolve(LATEST_READ.get(peer)).then(() => runInSlices(steps));
    LATEST_READ.set(peer, reading.then(ignore, ignore));
    return reading.then(submit);
  });
}
