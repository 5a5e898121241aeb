import { once } from "node:events";
import { connect as connectHttp2 } from "node:http2";
import { connect } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { portOf } from "../support/collector.js";
import { range } from "../support/files.js";
import { GRPC_SERVICES } from "../support/grpc.js";
import { submit } from "./bodies.js";
import { MAX_STALL_MS } from "./collector.js";

const AT_ONCE = 500;
const MAX_OPEN_FILES = Number(process.report.getReport().userLimits?.open_files.soft) || Infinity;

const UPGRADE = [
  "Connection: Upgrade",
  "Upgrade: websocket",
  "Sec-WebSocket-Version: 13",
  `Sec-WebSocket-Key: ${btoa("0123456789abcdef")}`,
  "Sec-WebSocket-Protocol: logferry.v1",
];
const PONG = Buffer.from("8a8000000000", "hex");
const EMPTY_GRPC_MESSAGE = Buffer.alloc(5);
const GRPC_UNAVAILABLE = "14";

/** The limits on how many connections stay open. */
export function connectionLimits(collector) {
  /** Opens connections that last until the test ends, and returns the distinct statuses of their responses. */
  async function open(count, path, headers = []) {
    const { hostname, port } = new URL(collector.url);
    const sockets = [];
    onTestFinished(() => {
      for (const socket of sockets) socket.destroy();
    });
    const openOne = async () => {
      const socket = connect(port, hostname);
      sockets.push(socket);
      socket.write([`GET ${path} HTTP/1.1`, "Host: localhost", ...headers, "", ""].join("\r\n"));
      const [start] = await once(socket, "data");
      // These WebSockets receive only pings, and are closed unless they reply.
      if (headers === UPGRADE) socket.on("data", () => socket.write(PONG));
      return start.toString().split(" ")[1];
    };
    const statuses = [];
    while (statuses.length < count) {
      statuses.push(...(await Promise.all(range(Math.min(AT_ONCE, count - statuses.length)).map(openOne))));
    }
    return [...new Set(statuses)];
  }

  test.runIf(MAX_OPEN_FILES > 11_000)("there may be 10,000 WebSockets", async () => {
    expect(await open(10_000, "/stream", UPGRADE)).toEqual(["101"]);
    expect(await open(1, "/stream", UPGRADE)).toEqual(["503"]);
  });

  test("there may be 1,000 tails, which are served without blocking the event loop", async () => {
    const path = "/api/v1/tail?q=n%3D-1+OR+n%3D-2+OR+n%3D-3";
    expect(await open(1000, path)).toEqual(["200"]);
    expect(await open(1, path)).toEqual(["429"]);
    const { stallMs } = await collector.watching(() => collector.send(submit('{"body":"m","n":1}\n'.repeat(300))));
    expect(stallMs).toBeLessThan(MAX_STALL_MS);
  });

  test("16 gRPC messages may be arriving while 1,000 wait, and one more gets a retryable error", async () => {
    const session = connectHttp2(`http://127.0.0.1:${await portOf(collector, "gRPC")}`);
    onTestFinished(() => session.destroy());
    const headers = { ":method": "POST", ":path": `/${GRPC_SERVICES.logs}/Export`, "content-type": "application/grpc" };
    const calls = range(1017).map(() => session.request(headers).resume());
    const statuses = calls.map(async (call) => (await once(call, "response"))[0]["grpc-status"] ?? "stored");
    expect(await Promise.race(statuses)).toBe(GRPC_UNAVAILABLE);
    for (const call of calls) call.end(EMPTY_GRPC_MESSAGE);
    expect((await Promise.all(statuses)).filter((status) => status === "stored")).toHaveLength(1016);
  });

  test("there may be 1,000 syslog connections, and one more is counted as dropped", async () => {
    const port = await portOf(collector, "syslog");
    const openOne = async () => {
      const socket = connect(port, "127.0.0.1").on("error", () => {});
      onTestFinished(() => socket.destroy());
      await once(socket.resume(), "connect");
      return socket;
    };
    const sockets = [];
    while (sockets.length < 1000) sockets.push(...(await Promise.all(range(100).map(openOne))));
    await once(await openOne(), "close");
    const { body: metrics } = await collector.send({ path: "/metrics" });
    expect(metrics).toContain('logferry_syslog_dropped_total{reason="too_many_connections"} 1\n');

    for (const socket of sockets) socket.write("<14>1 - host crowd - - - here\n");
    const stored = async () => (await collector.get("stats", { source_name: "crowd" })).body.summary.log_count;
    await expect.poll(stored).toBe(1000);
  });
}
