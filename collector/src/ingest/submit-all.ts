import { CollectorError } from "@logferry/telemetry";
import { LIMITS } from "../limits.js";
import type { Hold } from "./capacity.js";
import type { Submit } from "./ingest.js";
import type { Submission } from "./submission.js";

/** Throws if one request has too many records, and otherwise holds room for them. */
export function holdRecords(count: number, hold: Hold): void {
  if (count > LIMITS.bodyRecords) {
    throw new CollectorError(
      "too_large",
      `The body has more records than the limit of ${LIMITS.bodyRecords}. Send it in parts.`,
    );
  }
  hold.add(0, count);
}

/** Stores the parts of one request. Resolves to how many records were rejected, and the first reason. */
export async function submitAll(
  submissions: readonly Submission[],
  hold: Hold,
  submit: Submit,
): Promise<{ rejected: number; reason: string | undefined }> {
  holdRecords(
    submissions.reduce((sum, { records }) => sum + records.length, 0),
    hold,
  );
  const reasons = await Promise.all(
    submissions.map((submission) =>
      submit(submission).then(
        ({ rejected }) => rejected.map(({ reason }) => reason),
        // One part's bad resource must not cost the others.
        (error) =>
          error instanceof CollectorError && error.code === "invalid"
            ? submission.records.map(() => error.message)
            : Promise.reject(error),
      ),
    ),
  );
  const all = reasons.flat();
  return { rejected: all.length, reason: all[0] };
}
