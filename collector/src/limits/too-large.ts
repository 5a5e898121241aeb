import { CollectorError } from "@logferry/telemetry";

/** Creates the error for something that exceeds a size limit. */
export function tooLarge(subject: string, limit: number): CollectorError {
  return new CollectorError("too_large", `${subject} is longer than the limit of ${limit} bytes. Send it in parts.`);
}
