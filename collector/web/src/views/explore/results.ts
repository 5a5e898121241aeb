import type { Failure } from "../../api.js";
import type { UrlState } from "../../url.js";
import type { Session } from "../view.js";

/** The props of the results below the search box. */
export interface ResultsProps {
  url: UrlState;
  session: Session;
  /** The query, its range and its zone. */
  filter: UrlState;
  live: boolean;
  /** Changes when the same search should run again. */
  refresh: number;
  reload(): void;
  /** Called with the search's error, or with undefined once it succeeds. */
  onError(error: Failure | undefined): void;
}
