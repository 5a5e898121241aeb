import type { Wrapper } from "../format.js";
import { container } from "./container.js";
import { PREFIX_WRAPPERS } from "./prefixes.js";
import { syslog } from "./syslog.js";
import { timePrefix } from "./time-prefix.js";

/** The wrappers, in the order in which they are tried. They are tried again on what the first that fits leaves. */
export const WRAPPERS: readonly Wrapper[] = [container, ...PREFIX_WRAPPERS, syslog, timePrefix];
