import { Client, credentials, Metadata } from "@grpc/grpc-js";

export const GRPC_SERVICES = {
  logs: "opentelemetry.proto.collector.logs.v1.LogsService",
  traces: "opentelemetry.proto.collector.trace.v1.TraceService",
  metrics: "opentelemetry.proto.collector.metrics.v1.MetricsService",
};

/** Calls a service's `Export` with some bytes. Resolves to `{ code: 0, bytes }`, or to the error. */
export function grpcExport(port, service, bytes, { token, headers, ca, gzip } = {}) {
  const options = { "grpc.enable_http_proxy": 0, "grpc.use_local_subchannel_pool": 1 };
  if (gzip) options["grpc.default_compression_algorithm"] = 2;
  if (ca) options["grpc.ssl_target_name_override"] = "localhost";
  const client = new Client(
    `127.0.0.1:${port}`,
    ca ? credentials.createSsl(ca) : credentials.createInsecure(),
    options,
  );
  const metadata = Metadata.fromHttp2Headers({ ...headers, ...(token && { authorization: `Bearer ${token}` }) });
  const asIs = (same) => same;
  return new Promise((resolve) => {
    client.makeUnaryRequest(`/${service}/Export`, asIs, asIs, Buffer.from(bytes), metadata, (error, response) => {
      client.close();
      resolve(error ?? { code: 0, bytes: response });
    });
  });
}
