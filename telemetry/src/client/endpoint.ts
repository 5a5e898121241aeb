import { type OptionReader, type OptionType, optionTypes } from "@logferry/logging/internal";
import { STREAM_PATH } from "../protocol/frame.js";

/** Where a collector is, and how to get in. */
export interface EndpointOptions {
  /** With an http, https, ws or wss scheme. Default: `LOGFERRY_URL`, or `http://127.0.0.1:4318`. */
  url?: string;
  /** Default: `LOGFERRY_TOKEN`. */
  token?: string;
}

/** A checked {@link EndpointOptions}. */
export interface Endpoint {
  /** With an http or https scheme, and no final slash. */
  readonly url: string;
  readonly token: string | undefined;
}

const urlType: OptionType<string> = {
  expected: "an http, https, ws or wss address with no password or query, such as http://127.0.0.1:4318",
  parse: (value) => {
    const url = URL.canParse(String(value)) ? new URL(String(value).replace(/^ws/i, "http")) : undefined;
    if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search) return undefined;
    return url.origin + url.pathname.replace(/\/+$/, "").replace(new RegExp(`${STREAM_PATH}$`), "");
  },
  secret: (value) => String(value).includes("@"),
};

const tokenType: OptionType<string> = {
  expected: "a token, which has no spaces",
  parse: (value) => (/^[\x21-\x7e]+$/.test(optionTypes.text.parse(value) ?? "") ? String(value) : undefined),
  secret: () => true,
};

/** Reads the endpoint options, with their variables and defaults. */
export function readEndpoint(reader: OptionReader<EndpointOptions>): Endpoint {
  return {
    url: reader.read("url", urlType, "LOGFERRY_URL") ?? "http://127.0.0.1:4318",
    token: reader.read("token", tokenType, "LOGFERRY_TOKEN"),
  };
}
