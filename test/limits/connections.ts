import { once } from "node:events";
import { connect } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { range } from "../support/files.js";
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

/** The limits on how many connections stay open. */
export function connectionLimits(collector) {
  /** Opens connections that last until the test ends, and gives the statuses with which they were answered. */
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
      // All that a WebSocket hears is pings, and one that does not answer them is closed.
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

  test("there may be 1,000 tails, which are served with the event loop turning", async () => {
    const path = "/api/v1/tail?q=n%3D-1+OR+n%3D-2+OR+n%3D-3";
    expect(await open(1000, path)).toEqual(["200"]);
    expect(await open(1, path)).toEqual(["429"]);
    const { stallMs } = await collector.watching(() => collector.send(submit('{"body":"m","n":1}\n'.repeat(300))));
    expect(stallMs).toBeLessThan(MAX_STALL_MS);
  });
}
