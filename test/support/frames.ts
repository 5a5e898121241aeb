import { once } from "node:events";
import { onTestFinished } from "vitest";
import { WebSocket } from "ws";
import { jsonLines } from "./http.js";

/** A frame as the protocol page describes it, made with none of the product's code. */
export function frame(type, payload = "", { id = 1, flags = 0 } = {}) {
  const header = Buffer.alloc(8);
  header.writeUInt16BE(type, 0);
  header.writeUInt16BE(flags, 2);
  header.writeUInt32BE(id, 4);
  return Buffer.concat([header, Buffer.from(payload)]);
}

export function submitFrame(header, records, options) {
  return frame(0x5001, jsonLines([{ producer_id: "p", first_sequence: 0, ...header }, ...records]), options);
}

/** A bare WebSocket to a collector. `ask` sends a frame and gives the next one; `received` holds them all. */
export async function openStream(url, options, onFinished = onTestFinished) {
  const socket = new WebSocket(`${url}/stream`, "logferry.v1", options);
  onFinished(() => socket.on("error", () => {}).terminate());
  const received = [];
  socket.on("message", (bytes) => {
    const [type, flags, id, payload] = [
      bytes.readUInt16BE(0),
      bytes.readUInt16BE(2),
      bytes.readUInt32BE(4),
      bytes.subarray(8),
    ];
    const isJson = type >= 0x5000 || flags === 1;
    received.push({ type, flags, id, body: isJson ? JSON.parse(payload) : payload });
  });
  const closed = new Promise((resolve) => socket.on("close", resolve));
  await once(socket, "open");
  const ask = async (message) => {
    socket.send(message);
    await once(socket, "message");
    return received.at(-1);
  };
  return { socket, received, closed, ask };
}
