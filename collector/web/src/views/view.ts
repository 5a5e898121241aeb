import type { UrlState } from "../url.js";

/** Who is looking. */
export interface Session {
  name: string;
  account_id: string | null;
  tenant: string;
  scopes: string[];
  credential: "session" | "token" | null;
}

/** What every view is given. */
export interface ViewProps {
  url: UrlState;
  session: Session;
  onSessionChange(): void;
}

/** Whether someone may change saved searches and dashboards. */
export function canEdit({ scopes }: Session): boolean {
  return scopes.includes("read") && scopes.includes("write");
}
