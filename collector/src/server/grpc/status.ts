import { Metadata, type StatusObject, status } from "@grpc/grpc-js";
import type { CollectorError } from "@logferry/telemetry";
import protobuf from "protobufjs";
import { RPC_CODES } from "../../inputs/otlp/export.js";

const STATUS = protobuf
  .parse(`
    syntax = "proto3";
    message Status { int32 code = 1; string message = 2; repeated AnyRetryInfo details = 3; }
    message AnyRetryInfo { string typeUrl = 1; RetryInfo value = 2; }
    message RetryInfo { Duration retryDelay = 1; }
    message Duration { int64 seconds = 1; int32 nanos = 2; }`)
  .root.lookupType("Status");

/**
 * Converts an error to a gRPC status. A retryable error is UNAVAILABLE with a `google.rpc.RetryInfo`, which is how
 * OTLP signals back-pressure. With RESOURCE_EXHAUSTED, senders that ignore those details would drop their records.
 */
export function statusOf({ code, message, retryAfterMs }: CollectorError): StatusObject {
  const metadata = new Metadata();
  if (retryAfterMs === undefined) return { code: RPC_CODES[code], details: message.toWellFormed(), metadata };
  const retryDelay = { seconds: Math.floor(retryAfterMs / 1000), nanos: Math.round((retryAfterMs % 1000) * 1e6) };
  const details = [{ typeUrl: "type.googleapis.com/google.rpc.RetryInfo", value: { retryDelay } }];
  const encoded = STATUS.encode({ code: status.UNAVAILABLE, message, details }).finish();
  metadata.set("grpc-status-details-bin", Buffer.from(encoded));
  return { code: status.UNAVAILABLE, details: message.toWellFormed(), metadata };
}
