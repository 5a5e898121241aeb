import { createServer } from "node:http";
import { text } from "node:stream/consumers";

/**
 * A mock receiver on loopback. `respond` returns each request's status, and `accepted` has the bodies that got a 2xx.
 */
export async function mockReceiver(onFinished, respond = () => 200) {
  const requests = [];
  const accepted = [];
  const server = createServer(async (request, response) => {
    const raw = await text(request).catch(() => undefined);
    if (!raw) return;
    const received = { path: request.url, headers: request.headers, raw, body: JSON.parse(raw) };
    requests.push(received);
    const [status, headers] = [await respond(received)].flat();
    if (status < 300) accepted.push(received.body);
    response.writeHead(status, headers).end();
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const { port } = server.address();
  return { url: `http://127.0.0.1:${port}`, port, requests, accepted };
}
