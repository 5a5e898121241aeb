import { counted } from "../values/text.js";
import type { DiskStatus } from "./schemas.js";

/** When the disk will be full, in a few words. */
export function describeForecast({ days_until_full: days, limit_bytes, free_bytes, shortage }: DiskStatus): string {
  if (shortage !== null) return "now";
  if (limit_bytes === null && free_bytes === null) return "unknown without --max-disk";
  if (days === null) return "never, at this rate";
  if (days === 0) return "within a day";
  return `in ${counted(days, "day")}`;
}
