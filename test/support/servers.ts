import { connect } from "node:net";
import { expect } from "vitest";
import { unusedUrl } from "./collector.js";
import { start } from "./processes.js";

/** Starts a server that listens on `PORT`, and resolves when it responds. It is killed when the test ends. */
export async function startServer(command, args, { env, ...options }) {
  const url = await unusedUrl();
  const started = start(command, args, { ...options, env: { PORT: new URL(url).port, ...env } });
  await untilListening(url, () => started.output.stderr);
  return { ...started, url };
}

/** Waits until a port takes connections. `describe` says why it may not. */
export async function untilListening(url, describe = () => "") {
  const attempt = () =>
    new Promise((resolve) => {
      const socket = connect(Number(new URL(url).port), "127.0.0.1", () => resolve(socket.end() && "listening"));
      socket.on("error", () => resolve(describe()));
    });
  await expect.poll(attempt, { timeout: 50_000 }).toBe("listening");
}
