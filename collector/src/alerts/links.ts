// Slack accepts links of up to 3,000 characters, and Discord of up to 2,048.
const MAX_LINK_LENGTH = 2000;

/** The URL parameters of the web page. */
export type PageState = Readonly<Record<string, string | undefined>>;

/** Makes links to the web page. */
export class Links {
  /** `--public-url`, or else the address that the collector listens on. */
  base = "http://127.0.0.1:4318";

  /** Returns the URL of a page state. If its query makes the URL too long, links to the Alerts view instead. */
  to(state: PageState): string {
    const given = Object.entries(state).filter((entry): entry is [string, string] => Boolean(entry[1]));
    const link = `${this.base.replace(/\/$/, "")}/?${new URLSearchParams(given)}`;
    return link.length <= MAX_LINK_LENGTH || !state.q ? link : this.to({ view: "alerts" });
  }
}
