import { CollectorError, type Rejection, type SubmitResult } from "@logferry/telemetry";
import type { Submit } from "../ingest/ingest.js";
import { type Submission, sizeOf } from "../ingest/submission.js";
import { LIMITS } from "../limits/limits.js";
import { runInSlices, type Steps } from "../load/time-slices.js";

// Each submission may need its own query, to look up when its records were first received.
const MAX_PARTS_IN_A_ROUND = 500;

/** The outcome of a request's records. */
export interface RequestResult {
  accepted: number;
  rejectedCount: number;
  /** The first rejections. Each index is relative to the whole request. */
  readonly rejected: Rejection[];
}

/**
 * Stores the submissions of one request, whose sequence numbers run from zero across the whole request. They are
 * submitted in rounds of at most one frame's size, because preparing a commit cannot be interrupted.
 */
export function submitAll(submissions: readonly Submission[], submit: Submit): Promise<RequestResult> {
  // Not `async`, which would keep the records in memory until the last commit.
  return runInSlices(roundsOf(submissions)).then((rounds) => submitRounds(rounds, submit));
}

/** Makes an invalid resource reject the records of its own submission, and not the whole request. */
export function rejectingInvalid(submit: Submit): Submit {
  return (submission) => submit(submission).catch(rejectionOfAll(submission.records.length));
}

function rejectionOfAll(count: number): (error: unknown) => SubmitResult {
  return (error) => {
    if (!(error instanceof CollectorError) || error.code !== "invalid") throw error;
    return { accepted: 0, rejected: Array.from({ length: count }, (_, index) => ({ index, reason: error.message })) };
  };
}

function* roundsOf(submissions: readonly Submission[]): Steps<Submission[][]> {
  let round = { parts: [] as Submission[], records: 0, size: 0 };
  const rounds = [round.parts];
  for (const submission of submissions) {
    const { records, firstSequence } = submission;
    let start = 0;
    for (const [index, record] of records.entries()) {
      round.records++;
      round.size += sizeOf(record);
      const isFull = round.records >= LIMITS.frameRecords || round.size >= LIMITS.frameBytes;
      if (!isFull && index < records.length - 1) continue;
      round.parts.push({
        ...submission,
        firstSequence: firstSequence + start,
        records: records.slice(start, index + 1),
      });
      start = index + 1;
      if (isFull || round.parts.length === MAX_PARTS_IN_A_ROUND) {
        round = { parts: [], records: 0, size: 0 };
        rounds.push(round.parts);
      }
      yield;
    }
  }
  return rounds.filter((parts) => parts.length > 0);
}

async function submitRounds(rounds: Submission[][], submit: Submit): Promise<RequestResult> {
  const result: RequestResult = { accepted: 0, rejectedCount: 0, rejected: [] };
  while (rounds.length > 0) {
    for (const outcome of await Promise.all(await runInSlices(startNextRound(rounds, submit)))) {
      if ("error" in outcome) throw outcome.error;
      const { firstSequence, accepted, rejected } = outcome;
      result.accepted += accepted;
      result.rejectedCount += rejected.length;
      for (const { index, reason } of rejected.slice(0, LIMITS.listedRejections - result.rejected.length)) {
        result.rejected.push({ index: firstSequence + index, reason });
      }
    }
  }
  return result;
}

type PartOutcome = (SubmitResult & { firstSequence: number }) | { error: unknown };

/** Failures resolve as values, because a part can fail before anything awaits it, which would be unhandled. */
function* startNextRound(rounds: Submission[][], submit: Submit): Steps<Promise<PartOutcome>[]> {
  const started: Promise<PartOutcome>[] = [];
  for (const part of rounds.shift() ?? []) {
    const { firstSequence } = part;
    started.push(
      submit(part).then(
        (result) => ({ ...result, firstSequence }),
        (error) => ({ error }),
      ),
    );
    yield;
  }
  return started;
}
