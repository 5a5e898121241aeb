import { CollectorError } from "@logferry/telemetry";

/** The refusal of something that is past a limit. */
export function tooLarge(subject: string, limit: number): CollectorError {
  return new CollectorError("too_large", `${subject} is longer than the limit of ${limit} bytes. Send it in parts.`);
}
