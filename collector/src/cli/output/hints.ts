import type { Api } from "../api.js";
import { tell } from "./terminal.js";

/** Says what may help a search that has found nothing. If the collector cannot tell, the search has still succeeded. */
export async function tellHints(api: Api, filter: Record<string, string>): Promise<void> {
  if (!filter.q) return;
  const { hints } = await api.call("GET /hints", filter).catch(() => ({ hints: [] }));
  for (const { message, query } of hints) tell(query === null ? message : `${message} Try: ${query}`);
}
