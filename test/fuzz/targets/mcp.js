import assert from "node:assert/strict";
import { CollectorError } from "@logferry/telemetry";
import { handleHttpMessage } from "../../../collector/dist/mcp/server.js";
import { TOOLS } from "../../../collector/dist/mcp/tools.js";
import { parseRequest } from "../../../collector/dist/server/body.js";
import { bytesOf, orRejection } from "./checks.js";

const HEADERS = { accept: "application/json, text/event-stream", "content-type": "application/json" };
const INTERNAL_ERROR = "-32603";

/** Every operation fails with its own name, since the target `parameters` covers their input. */
const CLIENT = { call: (key) => Promise.reject(new CollectorError("unavailable", key.replace("GET /", ""))) };

const message = (method, params) => JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });

/** An input is the body of a post to `/mcp`. */
export const mcp = {
  seeds: [
    message("initialize", { protocolVersion: "2025-06-18", capabilities: {}, clientInfo: { name: "a", version: "1" } }),
    message("tools/list", { cursor: "a" }),
    message("tools/call", { name: "search_logs", arguments: { q: "level:error", from: "15m", limit: 5 } }),
    message("tools/call", { name: "list_firing_alerts", _meta: { progressToken: 1 } }),
    '{"jsonrpc":"2.0","method":"notifications/initialized"}',
  ],
  words: Object.keys(TOOLS),
  run: (input) =>
    orRejection(async () => {
      const faults = [];
      const describe = (thrown) => {
        if (!(thrown instanceof CollectorError)) faults.push(thrown);
        return thrown.message;
      };
      const response = await handleHttpMessage(CLIENT, describe, HEADERS, parseRequest(bytesOf(input)));
      const text = await response.text();
      assert.deepEqual(faults, []);
      assert(response.status < 500, text);
      const code = /"code":(-\d+)/.exec(text)?.[1];
      assert.notEqual(code, INTERNAL_ERROR, text);
      return { outcome: `${response.status} ${code} ${/"text":"(\w*)/.exec(text)?.[1]}` };
    }),
};
