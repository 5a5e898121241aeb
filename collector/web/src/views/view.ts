import type { ResponseOf } from "../../../src/operations/client.js";
import type { UrlState } from "../url.js";

/** The current user's session. */
export type Session = ResponseOf<"GET /session">;

/** The props of every view. */
export interface ViewProps {
  url: UrlState;
  session: Session;
  onSessionChange(): void;
}

/** Whether someone may change saved searches and dashboards. */
export function canEdit({ scopes }: Session): boolean {
  return scopes.includes("read") && scopes.includes("write");
}
