import { stringifyJson } from "@logferry/logging/internal";

/** Whether a parsed value is a JSON object. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A value as an error message shows it: as JSON, and cut short. */
export function excerpt(value: unknown): string {
  const text = stringifyJson(value) ?? "nothing";
  return text.length > 60 ? `${text.slice(0, 60).toWellFormed()}…` : text;
}
