import { expect } from "vitest";
import { uniqueName } from "./collector.js";
import { request } from "./http.js";
import { startApplication } from "./scripts.js";

/** A service in its own process. `run` has it evaluate an expression, with `withSpan` and `injectContext` in scope too. */
export async function startService(url, { service = uniqueName(), ...logging } = {}) {
  const { output, child } = startApplication(
    { service, url, flushIntervalMs: 50 },
    `const { injectContext, withSpan } = await import("@logferry/telemetry");
     const server = (await import("node:http")).createServer(async (request, response) => {
       const { headers } = request;
       const result = await eval(await (await import("node:stream/consumers")).text(request));
       response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify({ result }));
     });
     server.listen(0, "127.0.0.1", () => report("http://127.0.0.1:" + server.address().port));`,
    { logging },
  );
  await expect.poll(() => output.stdout).toContain("\n");
  const address = JSON.parse(output.stdout);
  return { service, address, child, run: async (body) => (await request(address, { body })).body.result };
}

/** Has one service handle a request that calls another. Both log at debug, and only the first may fail, at the end. */
export function handleRequest(front, back, { fails }) {
  const inBack = JSON.stringify('withSpan("back", () => log.debug("back detail"), { headers })');
  return front.run(`withSpan("front", async (span) => {
    log.debug("front detail");
    await fetch("${back.address}", { method: "POST", headers: injectContext(), body: ${inBack} });
    log.${fails ? "error" : "info"}("outcome");
    log.debug("clean-up");
    return span.spanContext().traceId;
  })`);
}
