import type { Environment } from "../lifecycle/option-reader.js";
import type { Severity } from "../record/severity.js";
declare const STYLES: Record<Severity | "dim" | "bold", string>;
/** Styles text for a terminal, or leaves it as it is. */
export type Paint = (style: keyof typeof STYLES, text: string) => string;
/** Spells out the characters that would steer a terminal, start a false line or reverse the text. */
export declare function printable(text: string): string;
/** A painter that colours on a terminal. `NO_COLOR` turns colour off, and otherwise `FORCE_COLOR` decides. */
export declare function painter(isTerminal: boolean, environment?: Environment): Paint;
export {};
