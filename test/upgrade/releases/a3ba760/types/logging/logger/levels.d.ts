/** The values that a channel's level can take. */
export declare const LEVELS: readonly ["trace", "debug", "info", "warn", "error", "fatal", "silent"];
/** The least severity that a channel lets through, or `silent` for none. */
export type Level = (typeof LEVELS)[number];
/** Levels by channel. The empty name is the root, from which every channel inherits. */
export type ChannelLevels = ReadonlyMap<string, Level>;
/** The level of a channel: its own, or else that of its nearest ancestor along the dots. */
export declare function inheritedLevel(levels: ChannelLevels, channel: string): Level;
/** Reads `info,billing=debug`. `check` throws for a word that is no level. */
export declare function levelsOfText(text: string, check: (word: string) => Level): [string, Level][];
