import type { Failure } from "../../api.js";
import type { UrlState } from "../../url.js";
import type { Session } from "../view.js";

/** What the part below the search box is given. */
export interface ResultsProps {
  url: UrlState;
  session: Session;
  /** The query, its range and its zone. */
  filter: UrlState;
  live: boolean;
  /** Changes when the same search is to be made again. */
  refresh: number;
  reload(): void;
  /** Is told why the search failed, or that it no longer does. */
  onError(error: Failure | undefined): void;
}
