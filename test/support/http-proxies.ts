import { readFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { connect } from "node:net";
import { onTestFinished } from "vitest";

/** Listens on a free port until the test ends, and gives the port. */
export async function listen(server) {
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close().closeAllConnections());
  return server.address().port;
}

/** A forward proxy that tunnels to loopback whatever host is asked for, or that responds with a status and closes. */
export async function forwardProxy({ closesWith } = {}) {
  const tunnels = [];
  const server = http.createServer().on("connect", ({ url, headers }, client) => {
    tunnels.push({ to: url, authorization: headers["proxy-authorization"] });
    client.on("error", () => {});
    if (closesWith) return client.end(`HTTP/1.1 ${closesWith} No\r\n\r\n`);
    const upstream = connect(Number(url.split(":")[1]), "127.0.0.1", () => {
      client.write("HTTP/1.1 200 OK\r\n\r\n");
      client.pipe(upstream).pipe(client);
    });
    upstream.on("error", () => client.destroy());
    client.on("close", () => upstream.destroy());
  });
  return { tunnels, url: `http://127.0.0.1:${await listen(server)}` };
}

/**
 * A reverse proxy that drops `Upgrade`, as nginx does by default, and that adds TLS if it is given a certificate.
 * `losesAnswer(n)` says whether it loses the acknowledgement of the nth batch.
 */
export async function reverseProxy(target, tls) {
  const proxy = { batches: 0, maxBodyBytes: Infinity, losesAnswer: () => false };
  const pass = (request, response) => {
    if (request.headers["content-length"] > proxy.maxBodyBytes)
      return request.resume().on("end", () => response.writeHead(413).end());
    const { upgrade: _upgrade, connection: _connection, host: _host, ...headers } = request.headers;
    const upstream = http.request(target + request.url, { method: request.method, headers }, (reply) => {
      if (request.url.endsWith("/batches") && proxy.losesAnswer(++proxy.batches)) return request.socket.destroy();
      reply.pipe(response.writeHead(reply.statusCode, reply.headers));
    });
    request.pipe(upstream.on("error", () => response.writeHead(502).end()));
  };
  const files = tls && { cert: readFileSync(tls.cert), key: readFileSync(tls.key) };
  proxy.port = await listen(tls ? https.createServer(files, pass) : http.createServer(pass));
  proxy.url = `${tls ? "https" : "http"}://127.0.0.1:${proxy.port}`;
  return proxy;
}
