import type { Api } from "../api.js";
import { printMessage } from "./terminal.js";

/**
 * Prints hints for a search that matched nothing. A failure to get them is ignored, since the search itself succeeded.
 */
export async function printHints(api: Api, filter: Record<string, string>): Promise<void> {
  if (!filter.q) return;
  const { hints } = await api.call("GET /hints", filter).catch(() => ({ hints: [] }));
  for (const { message, query } of hints) printMessage(query === null ? message : `${message} Try: ${query}`);
}
