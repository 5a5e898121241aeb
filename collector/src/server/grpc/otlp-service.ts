// OTLP's three gRPC services. Messages are passed on as bytes, to the same decoder as HTTP bodies.
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Server, ServerCredentials, type ServerReadableStream, type sendUnaryData } from "@grpc/grpc-js";
import { CollectorError } from "@logferry/telemetry";
import { encodeResponse, OTLP_SIGNALS, type OtlpSignal, storeExport } from "../../inputs/otlp/export.js";
import { LIMITS } from "../../limits/limits.js";
import { ConcurrencyLimiter } from "../../load/concurrency-limiter.js";
import type { Authenticator, RequestHead } from "../authenticator.js";
import { failureOf } from "../failure.js";
import type { GrpcServices } from "./grpc-listener.js";
import { statusOf } from "./status.js";

const CLOSE_GRACE_MS = 1000;

type Call = ServerReadableStream<Buffer, Buffer>;

/** A gRPC server for connections that `GrpcListener` has accepted. */
export interface OtlpService {
  serve(socket: Socket): void;
  stop(): Promise<void>;
}

/** Starts OTLP's logs, traces and metrics services. */
export function startOtlpService({ ingest, metrics }: GrpcServices, authenticator: Authenticator): OtlpService {
  const server = new Server({ "grpc.max_receive_message_length": LIMITS.bodyBytes, "grpc.enable_channelz": 0 });
  // grpc-js delivers only complete messages, so their memory cannot be reserved earlier. We limit their number instead.
  const arriving = new ConcurrencyLimiter(LIMITS.grpcMessagesArriving, LIMITS.grpcCallsWaiting, "gRPC calls");

  const store = async (signal: OtlpSignal, call: Call) => {
    const head = headOf(call);
    return ingest.accept(await authenticator.identify(head), async (reservation, submit) => {
      const bytes = await arriving.run(() => messageOf(call));
      reservation.add(bytes.length);
      const idempotencyKey = head.headers["idempotency-key"]?.toString();
      return storeExport(signal, { bytes, encoding: "protobuf" }, { reservation, submit, idempotencyKey });
    });
  };

  const asBytes = (bytes: Buffer) => bytes;
  for (const signal of OTLP_SIGNALS) {
    const handle = (call: Call, respond: sendUnaryData<Buffer>) =>
      store(signal, call).then(
        (partialSuccess) => respond(null, encodeResponse(partialSuccess)),
        (error) => respond(statusOf(failureOf(error, metrics))),
      );
    // On the wire, a unary call is a stream of one message. Registering a stream lets us authenticate before reading
    // it.
    server.register(`/${signal.grpcService}/Export`, handle, asBytes, asBytes, "clientStream");
  }

  const injector = server.createConnectionInjector(ServerCredentials.createInsecure());
  return {
    serve: (socket) => injector.injectConnection(socket),
    async stop() {
      const finished = new Promise((resolve) => server.tryShutdown(resolve));
      await Promise.race([finished, sleep(CLOSE_GRACE_MS, undefined, { ref: false })]);
      server.forceShutdown();
    },
  };
}

function headOf(call: Call): RequestHead {
  const headers = Object.entries(call.metadata.getMap()).map(([name, value]) => [name, String(value)]);
  return {
    headers: { ...Object.fromEntries(headers), host: call.getHost() },
    httpVersion: "2.0",
    socket: { remoteAddress: call.getPeer().replace(/:\d+$/, "") },
  };
}

function messageOf(call: Call): Promise<Buffer> {
  let timer: NodeJS.Timeout;
  return new Promise<Buffer>((resolve, reject) => {
    const onEnd = () => reject(new CollectorError("invalid", "The call ended without a message."));
    const onLate = () =>
      reject(new CollectorError("timeout", `The message did not arrive within ${LIMITS.requestMs / 1000} seconds.`));
    if (call.destroyed) onEnd();
    call.once("data", resolve).once("end", onEnd).once("close", onEnd);
    timer = setTimeout(onLate, LIMITS.requestMs).unref();
  }).finally(() => clearTimeout(timer));
}
