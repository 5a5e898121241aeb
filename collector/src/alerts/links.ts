// Slack takes a link of 3,000 characters, and Discord one of 2,048.
const MAX_LINK_LENGTH = 2000;

/** A state of the web page. */
export type PageState = Readonly<Record<string, string | undefined>>;

/** Makes links to the web page. */
export class Links {
  /** `--public-url`, or else the address that the collector listens on. */
  base = "http://127.0.0.1:4318";

  /** A search that is too long for a link gives one to the alerts. */
  to(state: PageState): string {
    const given = Object.entries(state).filter((entry): entry is [string, string] => Boolean(entry[1]));
    const link = `${this.base.replace(/\/$/, "")}/?${new URLSearchParams(given)}`;
    return link.length <= MAX_LINK_LENGTH || !state.q ? link : this.to({ view: "alerts" });
  }
}
