import type { Api } from "../api.js";
import { printMessage } from "./terminal.js";

/** Says what may help a search that has found nothing. If the collector cannot printMessage, the search has still succeeded. */
export async function printHints(api: Api, filter: Record<string, string>): Promise<void> {
  if (!filter.q) return;
  const { hints } = await api.call("GET /hints", filter).catch(() => ({ hints: [] }));
  for (const { message, query } of hints) printMessage(query === null ? message : `${message} Try: ${query}`);
}
