// A recorded receiver's URL cannot name a port, since the mock gets another in each run. So receivers have hosts under
// .invalid, and the collector is given the mock as its HTTP proxy. The mock serves every tunnel itself.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { listen } from "../../support/http-proxies.js";

/** The host of the receiver that has an outage, so that a notification stays undelivered. */
export const FAILING_HOST = "down.invalid";

/** Starts the mock. A collector needs `env` to reach it, and `requests` lists what it has received. */
export async function startMockReceivers({ outageIsOver }) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { url: path, headers } = request;
    // A collector that is stopping may abort its request.
    const raw = await text(request).catch(() => undefined);
    if (raw === undefined) return;
    requests.push({ host: headers.host, path, headers, raw, body: JSON.parse(raw) });
    response.writeHead(headers.host === FAILING_HOST && !outageIsOver ? 503 : 200).end();
  });
  server.on("connect", (_request, socket) => {
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    server.emit("connection", socket);
  });
  const proxy = `http://127.0.0.1:${await listen(server)}`;
  const direct = "127.0.0.1,localhost";
  return { requests, env: { http_proxy: proxy, HTTP_PROXY: proxy, no_proxy: direct, NO_PROXY: direct } };
}
