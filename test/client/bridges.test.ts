import { describe, expect, test } from "vitest";
import { sharedCollector, uniqueName } from "../support/collector.js";
import { range, temporaryFolder } from "../support/files.js";
import { runScript, start } from "../support/processes.js";
import { proxyTo } from "../support/telemetry.js";

const collector = sharedCollector();

// Each makes `log(level, fields, message)` and `end()` of a real logger.
const LOGGERS = {
  "a pino transport": (options) => `
    const pino = require("pino");
    const transport = pino.transport({ target: require.resolve("@logferry/telemetry/pino"), options: ${options} });
    const logger = pino({ name: "db" }, transport);
    const log = (level, fields, message) => logger[level](fields, message);
    const end = () => {};
    await new Promise((resolve) => transport.on("ready", resolve));`,
  "a pino destination": (options) => `
    const destination = (await import("@logferry/telemetry/pino")).destination(${options});
    const logger = require("pino")({ name: "db" }, destination);
    const log = (level, fields, message) => logger[level](fields, message);
    const end = () => logger.flush();`,
  "a winston transport": (options) => `
    const { createLogger, format } = require("winston");
    const { LogferryTransport } = await import("@logferry/telemetry/winston");
    const logger = createLogger({ format: format.combine(format.colorize(), format.label({ label: "db" })), transports: [new LogferryTransport(${options})] });
    const log = (level, fields, message) => logger.log(level, message, fields);
    const end = () => logger.end();`,
};

// As CommonJS, since a worker thread cannot be started under --input-type.
const runWith = (setUp) => (options, body) =>
  start(process.execPath, ["--eval", `(async () => { ${setUp(JSON.stringify(options))} ${body} })()`]).ended;

describe.each(Object.entries(LOGGERS))("%s", (_name, setUp) => {
  const run = runWith(setUp);

  test("delivers levels, fields and errors", async () => {
    const serviceName = uniqueName();
    const body =
      'log("warn", { user: { id: 7 } }, "é😀"); log("error", { err: new RangeError("far") }, "failed"); end();';
    expect(await run({ url: collector.url, serviceName }, body)).toMatchObject({ code: 0, stderr: "" });
    expect(await collector.entries({ source_name: serviceName })).toMatchObject([
      { level: "warn", message: "é😀", component: "db", attributes: { user: { id: 7 } } },
      {
        level: "error",
        message: "failed",
        attributes: { "exception.type": "RangeError", "exception.stacktrace": expect.stringContaining("far") },
      },
    ]);
  });

  test("keeps a caller's time as a field, and dates the record itself", async () => {
    const [serviceName, before] = [uniqueName(), new Date().toISOString()];
    await run({ url: collector.url, serviceName }, 'log("warn", { time: 12, timestamp: "2020-01-01" }, "m"); end();');
    expect(await collector.entries({ source_name: serviceName, from: before })).toMatchObject([
      { level: "warn", attributes: { time: 12 } },
    ]);
  });

  test("spools what it logged before a crash during an outage, and its next run delivers that once", async () => {
    const proxy = await proxyTo(undefined);
    const options = { url: proxy.url, serviceName: uniqueName(), spoolDirectory: temporaryFolder() };
    await run(options, 'for (let n = 0; n < 1050; n++) log("info", { n }, "m"); throw new Error("crash");');
    proxy.target = collector.url;
    proxy.loseNextAcknowledgement();
    await run(options, 'log("info", { n: 1050 }, "m"); end();');
    expect(
      (await collector.entries({ source_name: options.serviceName })).map(({ attributes }) => attributes.n),
    ).toEqual(range(1051));
  });
});

test("the winston transport keeps winston's fields out of an error that is logged by itself", async () => {
  const serviceName = uniqueName();
  const body = 'logger.error(Object.assign(new RangeError("far"), { code: 7 })); end();';
  await runWith(LOGGERS["a winston transport"])({ url: collector.url, serviceName }, body);
  expect((await collector.entries({ source_name: serviceName }))[0].attributes).toEqual({
    code: 7,
    "exception.type": "RangeError",
    "exception.message": "far",
    "exception.stacktrace": expect.stringContaining("far"),
  });
});

test("the pino destination adds the active span's ids", async () => {
  const serviceName = uniqueName();
  const { stdout } = await runScript(`
    import pino from "pino";
    import { startTelemetry, withSpan } from "@logferry/telemetry";
    import { destination } from "@logferry/telemetry/pino";
    startTelemetry();
    const logger = pino(destination(${JSON.stringify({ url: collector.url, serviceName })}));
    withSpan("work", (span) => [logger.info("m"), process.stdout.write(span.spanContext().traceId)]);
    logger.flush();`);
  expect(await collector.entries({ source_name: serviceName })).toMatchObject([{ trace_id: stdout }]);
});

describe.each([
  ["destination", (options) => `require("@logferry/telemetry/pino").destination(${options})`],
  [
    "transport",
    (options) => `pino.transport({ target: require.resolve("@logferry/telemetry/pino"), options: ${options} })`,
  ],
])("the pino %s", (_name, output) => {
  test("keeps the service's name, and follows the logger's own keys and levels", async () => {
    const serviceName = uniqueName();
    const setUp = (options) => `
      const pino = require("pino");
      const keys = { messageKey: "event", errorKey: "failure" };
      const levels = { customLevels: { audit: 45, finest: 5 }, level: "finest", formatters: { level: (level) => ({ level }) } };
      const logger = pino({ ...keys, ...levels }, ${output(options)});`;
    const body = `
      logger.info({ service: "stripe", msg: "a field", level: "gold", time: 12 }, "charged");
      logger.audit("audited");
      logger.finest("fine");
      logger.error(new RangeError("far"));`;
    expect(await runWith(setUp)({ url: collector.url, serviceName }, body)).toMatchObject({ code: 0, stderr: "" });
    expect(await collector.entries({ source_name: serviceName })).toMatchObject([
      { level: "info", message: "charged", attributes: { service: "stripe", msg: "a field", level: "gold", time: 12 } },
      { level: "warn", message: "audited", attributes: { level: "audit" } },
      { level: "trace", message: "fine" },
      { level: "error", message: "far", attributes: { "exception.type": "RangeError" } },
    ]);
  });
});

test("the winston transport finds an error under its own format, as the message, and after the message", async () => {
  const serviceName = uniqueName();
  const setUp = (options) => `
    const { createLogger, format } = require("winston");
    const { LogferryTransport } = require("@logferry/telemetry/winston");
    const logger = createLogger({ transports: [new LogferryTransport({ ...${options}, format: format.json() })] });`;
  const body = `
    logger.error(new RangeError("boom"));
    logger.log({ level: "error", message: new RangeError("boom") });
    logger.error("failed:", new RangeError("boom"));`;
  await runWith(setUp)({ url: collector.url, serviceName }, body);
  const attributes = {
    "exception.type": "RangeError",
    "exception.message": "boom",
    "exception.stacktrace": expect.stringContaining("RangeError: boom"),
  };
  expect(
    (await collector.entries({ source_name: serviceName })).map((entry) => [entry.message, entry.attributes]),
  ).toEqual([
    ["boom", attributes],
    ["boom", attributes],
    ["failed: boom", { ...attributes, "exception.message": undefined }],
  ]);
});

test.each(["a pino destination", "a winston transport"])("%s adds the fields of withContext", async (name) => {
  const serviceName = uniqueName();
  const body = `
    const { LifecycleManager, withContext } = require("@logferry/logging");
    new LifecycleManager({ redact: ["token"] });
    withContext({ user: 7, n: 0, token: "secret" }, () => log("error", { n: 1 }, "m"));`;
  await runWith(LOGGERS[name])({ url: collector.url, serviceName }, body);
  expect(await collector.entries({ source_name: serviceName })).toMatchObject([
    { attributes: { user: 7, n: 1, token: "[Redacted]" } },
  ]);
});

test("the winston transport stores nothing of an error that a format has masked", async () => {
  const serviceName = uniqueName();
  const setUp = (options) => `
    const { createLogger, format } = require("winston");
    const { LogferryTransport } = require("@logferry/telemetry/winston");
    const mask = format((info) => Object.assign(info, { message: info.message.replace("secret", "***"), stack: info.stack.replace("secret", "***") }));
    const logger = createLogger({ format: mask(), transports: [new LogferryTransport(${options})] });`;
  await runWith(setUp)(
    { url: collector.url, serviceName },
    'logger.error("failed", new Error("secret")); logger.error(new Error("secret"));',
  );
  const entries = await collector.entries({ source_name: serviceName });
  expect([entries.length, JSON.stringify(entries).includes("secret")]).toEqual([2, false]);
});
