import { createServer } from "node:http";
import { text } from "node:stream/consumers";

/** A receiver on loopback. `answer` gives the status for each request, and only those that it takes are `taken`. */
export async function mockReceiver(onFinished, answer = () => 200) {
  const requests = [];
  const taken = [];
  const server = createServer(async (request, response) => {
    const raw = await text(request).catch(() => undefined);
    if (!raw) return;
    const made = { path: request.url, headers: request.headers, raw, body: JSON.parse(raw) };
    requests.push(made);
    const [status, headers] = [await answer(made)].flat();
    if (status < 300) taken.push(made.body);
    response.writeHead(status, headers).end();
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const { port } = server.address();
  return { url: `http://127.0.0.1:${port}`, port, requests, taken };
}
