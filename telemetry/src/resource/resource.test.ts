import { hostname } from "node:os";
import { LifecycleManager } from "@logferry/logging";
import { expect, test } from "vitest";
import { detectResource } from "./resource.js";

test("describes the host and the process", () => {
  expect(detectResource({}, {})).toEqual({
    "service.name": "unknown_service:node",
    "host.name": hostname(),
    "host.id": expect.stringMatching(/^[\w-]{32,}$/),
    "process.pid": process.pid,
  });
});

test("ranks code above OTEL_SERVICE_NAME, and that above OTEL_RESOURCE_ATTRIBUTES", () => {
  const listed = { OTEL_RESOURCE_ATTRIBUTES: "service.name=listed, team = a%2Cb%20c ,url=x=y" };
  const named = { ...listed, OTEL_SERVICE_NAME: "named" };
  expect(detectResource({}, { ...listed, OTEL_SERVICE_NAME: "" })).toMatchObject({
    "service.name": "listed",
    team: "a,b c",
    url: "x=y",
  });
  expect(detectResource({}, named)["service.name"]).toBe("named");
  expect(detectResource({ serviceName: "coded", serviceVersion: "2" }, named)).toMatchObject({
    "service.name": "coded",
    "service.version": "2",
  });
});

test.each(["a=1,b", "a=1,b=%zz"])("ignores OTEL_RESOURCE_ATTRIBUTES=%s with a warning", async (value) => {
  const messages = [];
  const logging = new LifecycleManager({ onDiagnostic: (message) => messages.push(message) });
  expect(detectResource({}, { OTEL_RESOURCE_ATTRIBUTES: value })).not.toHaveProperty("a");
  expect(messages).toEqual([expect.stringContaining("Ignoring OTEL_RESOURCE_ATTRIBUTES")]);
  await logging.shutdown();
});
