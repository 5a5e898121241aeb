import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { messageOf, OptionReader, parseJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import {
  createAgent,
  type Endpoint,
  failingOver,
  inTurn,
  readEndpoint,
  unreachable,
} from "@logferry/telemetry/internal";
import type { EndpointFlags } from "./flags.js";

/** Calls the HTTP routes of the collector that a command's flags name. A failure is a `CollectorError`. */
export class Api {
  readonly #endpoint: Endpoint;
  readonly #urls: string[];
  #session: Promise<{ token: string }> | undefined;

  constructor({ url, token, ca }: EndpointFlags) {
    this.#endpoint = readEndpoint(new OptionReader({ url, token, ca }, process.env));
    this.#urls = inTurn(this.#endpoint);
  }

  /** `input` is the query of a GET, and otherwise the body. */
  async call<Result>(method: string, path: string, input: object = {}): Promise<Result> {
    return parseJson(await text(await this.open(method, path, input))) as Result;
  }

  /** Resolves to a response whose body is still to be read. */
  async open(
    method: string,
    path: string,
    input: object,
    headers: Record<string, string> = {},
  ): Promise<IncomingMessage> {
    const { ca, login } = this.#endpoint;
    const logsIn = login !== undefined && path !== "login";
    if (logsIn) this.#session ??= this.call("POST", "login", login);
    const token = logsIn ? (await this.#session)?.token : this.#endpoint.token;
    const given = Object.entries(input).filter(([, value]) => value !== undefined);
    const target = `/api/v1/${path}${method === "POST" ? "" : `?${new URLSearchParams(given)}`}`;
    const options = {
      method,
      headers: { ...headers, ...(token && { authorization: `Bearer ${token}` }) },
    };
    return failingOver(this.#urls, (url) =>
      send(
        url,
        target,
        { ...options, agent: createAgent(url, { ca }) },
        method === "POST" ? JSON.stringify(input) : undefined,
      ),
    );
  }
}

async function send(
  url: string,
  target: string,
  options: https.RequestOptions,
  body: string | undefined,
): Promise<IncomingMessage> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const request = (url.startsWith("https") ? https : http).request(url + target, options, resolve);
    request.on("error", (error) => reject(unreachable(url, messageOf(error)))).end(body);
  });
  if (response.statusCode === 200) return response;
  throw CollectorError.parse(
    await text(response),
    unreachable(url, `it answered with HTTP status ${response.statusCode}`),
  );
}
