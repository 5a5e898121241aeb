import { CollectorError } from "@logferry/telemetry";
import type { Submit } from "../ingest/ingest.js";
import type { Submission } from "../ingest/submission.js";
import { LIMITS } from "../limits/limits.js";
import type { Reservation } from "../load/capacity.js";

/** Throws if one request has too many records, and otherwise reserves memory for them. */
export function reserveRecords(count: number, reservation: Reservation): void {
  if (count > LIMITS.bodyRecords) {
    throw new CollectorError(
      "too_large",
      `The body has more records than the limit of ${LIMITS.bodyRecords}. Send it in parts.`,
    );
  }
  reservation.add(0, count);
}

/** Stores the parts of one request. Resolves to how many records were rejected, and the first reason. */
export async function submitAll(
  submissions: readonly Submission[],
  reservation: Reservation,
  submit: Submit,
): Promise<{ rejected: number; reason: string | undefined }> {
  reserveRecords(
    submissions.reduce((sum, { records }) => sum + records.length, 0),
    reservation,
  );
  const reasons = await Promise.all(
    submissions.map((submission) =>
      submit(submission).then(
        ({ rejected }) => rejected.map(({ reason }) => reason),
        // An invalid resource rejects the records of its own part, and no others.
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
