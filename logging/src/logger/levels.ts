import { SEVERITIES } from "../record/severity.js";

/** The values that a channel's level can take. */
export const LEVELS = [...SEVERITIES, "silent"] as const;

/** The lowest severity that a channel lets through, or `silent` for none. */
export type Level = (typeof LEVELS)[number];

/** Levels by channel. The empty name is the root, from which every channel inherits. */
export type ChannelLevels = ReadonlyMap<string, Level>;

/** The level of a channel: its own, or else that of its nearest ancestor along the dots. */
export function inheritedLevel(levels: ChannelLevels, channel: string): Level {
  for (let name = channel; name !== ""; name = name.slice(0, Math.max(name.lastIndexOf("."), 0))) {
    const level = levels.get(name);
    if (level) return level;
  }
  return levels.get("") ?? "silent";
}

/** Parses `info,billing=debug`. `check` throws for a word that is not a level. */
export function levelsOfText(text: string, check: (word: string) => Level): [string, Level][] {
  const items = text.split(",").filter((item) => item.trim() !== "");
  return items.map((item) => {
    const equals = item.lastIndexOf("=");
    return [item.slice(0, Math.max(equals, 0)).trim(), check(item.slice(equals + 1).trim())];
  });
}
