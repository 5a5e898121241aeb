import { connect, createServer } from "node:net";

/** A TCP proxy on loopback that can fail in the ways a network does. With no target, it refuses connections. */
export async function startProxy(target) {
  const links = new Set();
  const server = createServer((client) => {
    if (!proxy.target) return client.resetAndDestroy();
    const upstream = connect(Number(new URL(proxy.target).port), "127.0.0.1");
    const link = { client, upstream, stalled: false };
    links.add(link);
    proxy.connections++;
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      from.setNoDelay().on("error", () => {});
      from.on("close", () => {
        links.delete(link);
        if (!link.stalled) to.end().resume();
      });
      from.on("data", (data) => {
        if (link.stalled) return;
        if (from === upstream && data.includes('{"accepted":') && proxy.onAcknowledgement?.(link)) return;

        if (!to.write(data)) {
          from.pause();
          to.once("drain", () => from.resume());
        }
      });
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const sever = ({ client, upstream }) => {
    client.destroy();
    upstream.destroy();
  };
  const proxy = {
    target,
    port: server.address().port,
    url: `http://127.0.0.1:${server.address().port}`,
    connections: 0,
    lostAcknowledgements: 0,
    onAcknowledgement: undefined,
    cut: () => links.forEach(sever),
    reset() {
      for (const link of links) link.client.resetAndDestroy();
      proxy.cut();
    },
    /** The open connections go silent for good, without closing. */
    stall() {
      for (const link of links) link.stalled = true;
    },
    /** Cuts a connection between the next commit and its acknowledgement. */
    loseNextAcknowledgement() {
      proxy.onAcknowledgement = (link) => {
        proxy.onAcknowledgement = undefined;
        proxy.lostAcknowledgements++;
        sever(link);
        return true;
      };
    },
    close() {
      proxy.cut();
      server.close();
    },
  };
  return proxy;
}
