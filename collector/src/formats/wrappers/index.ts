import type { Wrapper } from "../format.js";
import { container } from "./container.js";
import { PREFIX_WRAPPERS } from "./prefixes.js";
import { syslog } from "./syslog.js";
import { timePrefix } from "./time-prefix.js";

/**
 * The wrappers, in the order in which they are tried. After one matches, all are tried again on the rest of the line.
 */
export const WRAPPERS: readonly Wrapper[] = [container, ...PREFIX_WRAPPERS, syslog, timePrefix];
