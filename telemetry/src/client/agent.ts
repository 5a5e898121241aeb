import http from "node:http";
import https from "node:https";
import type { Socket } from "node:net";
import { getProxyForUrl } from "proxy-from-env";
import { untraced } from "../tracing/untraced.js";

/** An agent's options, and how long a proxy may take to open a tunnel. */
export interface AgentOptions extends https.AgentOptions {
  tunnelTimeoutMs?: number | undefined;
}

/** The destinations whose last tunnel closed before any data arrived, as when a proxy returns 200 before connecting. */
const emptyTunnels = new Set<string>();

type CreateConnection = (options: object, done: (error: Error | null, socket: Socket) => void) => Socket | undefined;

/**
 * Creates an agent for one address that follows `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY`. If the proxy opens no
 * tunnel, it connects directly: those variables are often meant only for the internet, and a collector is often local.
 */
export function createAgent(url: string, { tunnelTimeoutMs = 3000, ...options }: AgentOptions): http.Agent {
  const target = new URL(url);
  const isSecure = target.protocol === "https:";
  const agent = isSecure ? new https.Agent(options) : new http.Agent(options);
  const proxy = getProxyForUrl(url);
  if (!proxy) return agent;

  const connect = (agent as unknown as { createConnection(options: object): Socket }).createConnection.bind(agent);
  const destination = `${target.hostname}:${target.port || (isSecure ? 443 : 80)}`;
  const createConnection: CreateConnection = (connectOptions, done) => {
    const useTunnel = (tunnel: Socket) => {
      const socket = isSecure ? connect({ ...connectOptions, socket: tunnel }) : tunnel;
      const bytesBefore = socket.bytesRead;
      const noteIfEmpty = () => socket.bytesRead === bytesBefore && emptyTunnels.add(destination);
      done(null, socket.prependListener("end", noteIfEmpty).prependListener("error", noteIfEmpty));
    };
    const connectDirectly = (proxyFailure: Error) => {
      const socket = connect(connectOptions).prependOnceListener("error", (error) => {
        emptyTunnels.delete(destination);
        error.message += `, and the proxy failed too: ${proxyFailure.message}`;
      });
      done(null, socket);
    };
    if (emptyTunnels.has(destination)) connectDirectly(new Error("it closed the tunnel"));
    else openTunnel(proxy, destination, tunnelTimeoutMs).then(useTunnel, connectDirectly);
    return undefined;
  };
  return Object.assign(agent, { createConnection });
}

async function openTunnel(proxyUrl: string, destination: string, timeout: number): Promise<Socket> {
  // The error of `new URL` would show the proxy's password.
  if (!URL.canParse(proxyUrl)) throw new Error("its address cannot be read");
  const { origin, protocol, username, password } = new URL(proxyUrl);
  const headers: Record<string, string> = { host: destination };
  if (username) {
    const credentials = `${decodeURIComponent(username)}:${decodeURIComponent(password)}`;
    headers["proxy-authorization"] = `Basic ${Buffer.from(credentials).toString("base64")}`;
  }
  const options = { method: "CONNECT", path: destination, headers, agent: false, timeout };
  const request = untraced(() => (protocol === "https:" ? https : http).request(origin, options));
  return new Promise((resolve, reject) => {
    request.on("socket", (socket) => socket.unref());
    request.on("timeout", () => request.destroy(new Error("it did not respond")));
    request.on("error", reject);
    request.on("connect", ({ statusCode }, socket) => {
      if (statusCode === 200) return resolve(socket.setTimeout(0));
      socket.destroy();
      reject(new Error(`it responded with HTTP status ${statusCode}`));
    });
    request.end();
  });
}
