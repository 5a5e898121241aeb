import { readFileSync } from "node:fs";
import { connect } from "node:http2";
import protobuf from "protobufjs";
import { expect, onTestFinished, test } from "vitest";
import { createToken, secure } from "../support/access.js";
import { selfSigned } from "../support/certificates.js";
import { allEntries, logferry, portOf, serve, sharedCollector, uniqueName } from "../support/collector.js";
import { databaseUrlOf } from "../support/database.js";
import { range } from "../support/files.js";
import { GRPC_SERVICES, grpcExport } from "../support/grpc.js";
import { LOGS, nanosAgo, otlpRequest } from "../support/otlp.js";

const collector = sharedCollector(["--grpc-port", "0"]);
const [RESOURCE_EXHAUSTED, INVALID_ARGUMENT, UNAVAILABLE] = [8, 3, 14];
const record = (stringValue, timeUnixNano = nanosAgo(0)) => ({ timeUnixNano, body: { stringValue } });
const encode = (service, records) =>
  LOGS.ExportLogsServiceRequest.encode(otlpRequest("Logs", service, records)).finish();
const send = async (bytes, options, to = collector) =>
  grpcExport(await portOf(to, "gRPC"), GRPC_SERVICES.logs, bytes, options);

test("takes a first message that is above gRPC's usual 4 MiB, and stores its retry once under an idempotency key", async () => {
  const service = uniqueName();
  const bytes = encode(
    service,
    range(600).map((n) => record(`${n} ${"x".repeat(10_000)}`)),
  );
  for (const _ of range(2)) expect((await send(bytes, { headers: { "idempotency-key": "k" } })).code).toBe(0);
  expect(await collector.entries({ source_name: service })).toHaveLength(600);
});

test("rejects a bad record by itself, as a partial success", async () => {
  const service = uniqueName();
  const { bytes } = await send(encode(service, [record("kept"), record("ancient", "1000000000")]));
  const { partialSuccess } = LOGS.ExportLogsServiceResponse.decode(bytes);
  expect([Number(partialSuccess.rejectedLogRecords), partialSuccess.errorMessage]).toEqual([
    1,
    expect.stringContaining("retention"),
  ]);
  expect(await collector.entries({ source_name: service })).toMatchObject([{ message: "kept" }]);
});

test.each([
  ["what is no protobuf", () => Buffer.from("0affff", "hex"), {}, INVALID_ARGUMENT],
  ["more than 16 MiB once it is decompressed", () => Buffer.alloc(2 ** 24 + 1), { gzip: true }, RESOURCE_EXHAUSTED],
  ["more than 100,000 records", () => encode("many", Array(100_001).fill({})), {}, RESOURCE_EXHAUSTED],
])("refuses %s, with no advice to retry", async (_, bytes, options, code) => {
  const refusal = await send(bytes(), options);
  expect([refusal.code, refusal.metadata.get("grpc-status-details-bin")]).toEqual([code, []]);
});

test("is not held up by calls that end without a message", async () => {
  const session = connect(`http://127.0.0.1:${await portOf(collector, "gRPC")}`);
  onTestFinished(() => session.destroy());
  const headers = { ":method": "POST", ":path": `/${GRPC_SERVICES.logs}/Export`, "content-type": "application/grpc" };
  const statusOfEmptyCall = () =>
    new Promise((resolve) =>
      session
        .request(headers)
        .on("response", (head) => resolve(head["grpc-status"]))
        .end(),
    );
  expect(new Set(await Promise.all(range(40).map(statusOfEmptyCall)))).toEqual(new Set([`${INVALID_ARGUMENT}`]));
});

test("does not start with a --grpc-port that is taken", async () => {
  const taken = `${await portOf(collector, "gRPC")}`;
  const { code, stderr } = await logferry([
    "serve",
    "--port",
    "0",
    "--grpc-port",
    taken,
    "--database-url",
    databaseUrlOf(collector.dataDir),
  ]);
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining("the port is in use. Stop the other collector or pass --grpc-port"),
  ]);
});

// This secures the shared database, and so comes last.
test("has the collector's TLS and tokens, and tells a sender that is past its rate when to retry", async () => {
  const { admin, token: root } = await secure(collector.url);
  const { token } = await createToken(admin, { scope: "write", max_records_per_second: 1 });
  const { cert, key } = selfSigned("DNS:localhost");
  const flags = ["--grpc-port", "0", "--tls-cert", cert, "--tls-key", key];
  const secured = await serve([...flags, "--database-url", databaseUrlOf(collector.dataDir)]);
  const options = { token, ca: readFileSync(cert) };
  const bytes = encode(
    "limited",
    range(100).map(() => record("x".repeat(2000))),
  );
  expect((await send(bytes, options, secured)).code).toBe(0);
  expect(await allEntries(collector.url, { source_name: "limited" }, { token: root })).toHaveLength(100);

  const { code, metadata } = await send(bytes, options, secured);
  const { root: rpc } = protobuf.parse(`syntax = "proto3";
    message Status { int32 code = 1; repeated Any details = 3; } message Any { string url = 1; bytes value = 2; }
    message RetryInfo { Duration delay = 1; } message Duration { int32 seconds = 1; }`);
  const [{ url, value }] = rpc.lookupType("Status").decode(metadata.get("grpc-status-details-bin")[0]).details;
  expect([code, url]).toEqual([UNAVAILABLE, "type.googleapis.com/google.rpc.RetryInfo"]);
  expect(rpc.lookupType("RetryInfo").decode(value).delay.seconds).toBeGreaterThan(30);
});
