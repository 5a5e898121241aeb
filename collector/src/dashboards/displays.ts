/** The ways to show a search's result. */
export const DISPLAYS = ["table", "line", "bar"] as const;
