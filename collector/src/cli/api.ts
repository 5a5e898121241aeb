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
import {
  type Client,
  type InputArgument,
  type OperationKey,
  type ResponseOf,
  requestFor,
} from "../operations/client.js";
import type { EndpointFlags } from "./flags.js";

/** Calls the operations of the collector that a command's flags name. A failure is a `CollectorError`. */
export class Api implements Client {
  readonly #endpoint: Endpoint;
  readonly #urls: string[];
  #session: Promise<{ token: string }> | undefined;

  constructor({ url, token, ca }: EndpointFlags) {
    this.#endpoint = readEndpoint(new OptionReader({ url, token, ca }, process.env));
    this.#urls = inTurn(this.#endpoint);
  }

  async call<Key extends OperationKey>(key: Key, ...[input]: InputArgument<Key>): Promise<ResponseOf<Key>> {
    return parseJson(await text(await this.open(key, input))) as ResponseOf<Key>;
  }

  /** Sends a request, and resolves to the response with its body unread. */
  async open(key: OperationKey | "GET /tail", input?: object): Promise<IncomingMessage> {
    const { ca, login } = this.#endpoint;
    const needsLogin = login !== undefined && key !== "POST /login";
    if (needsLogin) this.#session ??= this.call("POST /login", login);
    const token = needsLogin ? (await this.#session)?.token : this.#endpoint.token;
    const { method, path, body } = requestFor(key, input);
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    return failingOver(this.#urls, (url) =>
      send(url, `/${path}`, { method, headers, agent: createAgent(url, { ca }) }, body),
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
    unreachable(url, `it responded with HTTP status ${response.statusCode}`),
  );
}
