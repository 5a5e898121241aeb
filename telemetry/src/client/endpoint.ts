import { readFileSync } from "node:fs";
import { type OptionReader, type OptionType, optionTypes } from "@logferry/logging/internal";
import { STREAM_PATH } from "../protocol/frame.js";

/** A collector's address and the credentials for it. */
export interface EndpointOptions {
  /**
   * With an http, https, ws or wss scheme. Several, in an array or with commas between, are collectors of one store,
   * among which the client fails over. Default: `LOGFERRY_URL`, or `http://127.0.0.1:4318`.
   */
  url?: string | readonly string[];
  /** Default: `LOGFERRY_TOKEN`. */
  token?: string;
  /** An account to log in as, where there is no token. Default: `LOGFERRY_USERNAME`. */
  username?: string;
  /** Default: `LOGFERRY_PASSWORD`. */
  password?: string;
  /** The certificate of a private CA, or the path of its PEM file. Default: `LOGFERRY_CA`. */
  ca?: string | Buffer;
}

/** A checked {@link EndpointOptions}. */
export interface Endpoint {
  /** Sorted, each with an http or https scheme and no final slash. */
  readonly urls: readonly string[];
  readonly token: string | undefined;
  readonly login: { readonly username: string; readonly password: string } | undefined;
  readonly ca: string | undefined;
}

const urlType: OptionType<string> = {
  expected: "an http, https, ws or wss address with no password or query, such as http://127.0.0.1:4318",
  parse: (value) => {
    const url = URL.canParse(String(value)) ? new URL(String(value).replace(/^ws/i, "http")) : undefined;
    if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search) return undefined;
    return url.origin + url.pathname.replace(/\/+$/, "").replace(new RegExp(`${STREAM_PATH}$`), "");
  },
  secret: (value) => /[@?]/.test(String(value)),
};

const urlsType: OptionType<string[]> = {
  ...urlType,
  parse: (value) => {
    const urls = optionTypes.arrayOf(urlType).parse(optionTypes.names.parse(value instanceof URL ? value.href : value));
    return urls?.length ? [...new Set(urls)].sort() : undefined;
  },
};

const tokenType: OptionType<string> = {
  expected: "a token, which has no spaces",
  parse: (value) => (/^[\x21-\x7e]+$/.test(optionTypes.text.parse(value) ?? "") ? String(value) : undefined),
  secret: () => true,
};

const caType: OptionType<string> = {
  expected: "a certificate in PEM form, or the path of a file that holds one",
  parse: (value) => {
    try {
      const pem = String(value).includes("-----BEGIN") ? String(value) : readFileSync(String(value), "utf8");
      return pem.includes("-----BEGIN CERTIFICATE-----") ? pem : undefined;
    } catch {
      return undefined;
    }
  },
  // It may be the private key, given by mistake.
  secret: (value) => String(value).includes("-----BEGIN"),
};

/** Reads the endpoint options, with their variables and defaults. */
export function readEndpoint(reader: OptionReader<EndpointOptions>): Endpoint {
  // An account in code wins over a token in the environment, which may be another tenant's.
  const token = reader.read("token", tokenType, reader.has("username") ? undefined : "LOGFERRY_TOKEN");
  const username = reader.read("username", optionTypes.text, "LOGFERRY_USERNAME");
  const password = reader.read("password", { ...optionTypes.text, secret: () => true }, "LOGFERRY_PASSWORD");
  if (username && !password) throw new TypeError("Missing option password. A username needs one.");
  return {
    urls: reader.read("url", urlsType, "LOGFERRY_URL") ?? ["http://127.0.0.1:4318"],
    token,
    login: !token && username && password ? { username, password } : undefined,
    ca: reader.read("ca", caType, "LOGFERRY_CA"),
  };
}
