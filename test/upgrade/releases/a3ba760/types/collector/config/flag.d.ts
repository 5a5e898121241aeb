import type { OptionType } from "../../logging/internal.js";
/** An option's type, and how `--help` shows it. */
export interface Flag<Value> {
    readonly type: OptionType<Value>;
    /** Names the value. A flag without one is a switch. */
    readonly argument?: string;
    readonly help: string;
    /** Whether giving it again adds to its list. */
    readonly repeats?: boolean;
}
