import type { OptionType } from "@logferry/logging/internal";

/** An option's type, and how `--help` shows it. */
export interface Flag<Value> {
  readonly type: OptionType<Value>;
  /** The placeholder for the value in `--help`. A flag without one is a switch. */
  readonly argument?: string;
  readonly help: string;
  /** Whether the flag can be repeated to add to its list. */
  readonly repeats?: boolean;
}
