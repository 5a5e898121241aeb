// The collector's gRPC and syslog ports.
import { messageOf } from "@logferry/logging/internal";
import type { CollectorSettings } from "../config/options.js";
import type { Authenticator } from "./authenticator.js";
import { GrpcListener, type GrpcServices } from "./grpc/grpc-listener.js";
import { DEFAULT_PORT, isLoopback, type ListenAddress } from "./listen.js";
import type { SyslogListener } from "./syslog/syslog-listener.js";
import type { SyslogServices } from "./syslog/writer.js";
import type { Certificate } from "./tls.js";

const DEFAULT_GRPC_PORT = 4317;

/** Throws if the syslog settings are inconsistent, or would let anyone on the network write. */
export function checkSyslog(settings: CollectorSettings, host: string): void {
  const { syslogPort, syslogAllow, syslogClientCa, tlsCert } = settings;
  if (syslogPort === undefined) return;
  if (syslogClientCa && !tlsCert) throw new Error("--syslog-client-ca needs --tls-cert and --tls-key.");
  if (isLoopback(host) || syslogAllow || syslogClientCa) return;
  throw new Error(
    `Syslog has no credentials, so on ${host} it needs --syslog-allow with the senders' networks, or --syslog-client-ca.`,
  );
}

/** The listeners of gRPC and syslog. */
export class OtherPorts {
  grpcPort: number | undefined;
  syslogPort: number | undefined;
  /** Why gRPC's default port could not be used. */
  warning: string | undefined;
  readonly #services: SyslogServices;
  readonly #certificate: Certificate | undefined;
  readonly #grpc: GrpcListener;
  #syslog: SyslogListener | undefined;

  constructor(
    services: GrpcServices & SyslogServices,
    authenticator: Authenticator,
    certificate: Certificate | undefined,
  ) {
    this.#services = services;
    this.#certificate = certificate;
    this.#grpc = new GrpcListener(services, authenticator, certificate);
  }

  /** Opens the configured ports. gRPC's default port is opened only if HTTP is on its default port too. */
  async listen({ host, port }: ListenAddress, settings: CollectorSettings): Promise<void> {
    const { grpcPort, syslogPort } = settings;
    if (typeof grpcPort === "number") {
      this.grpcPort = await this.#grpc.listen({ host, port: grpcPort });
    } else if (grpcPort === undefined && port === DEFAULT_PORT) {
      try {
        this.grpcPort = await this.#grpc.listen({ host, port: DEFAULT_GRPC_PORT });
      } catch (error) {
        this.warning = `OTLP over gRPC is off. ${messageOf(error)}`;
      }
    }
    if (syslogPort === undefined) return;
    const { SyslogListener } = await import("./syslog/syslog-listener.js");
    this.#syslog = new SyslogListener(this.#services, settings, this.#certificate);
    this.syslogPort = await this.#syslog.listen({ host, port: syslogPort });
  }

  /** Stores the syslog messages received so far. Call it before ingest stops: syslog senders never resend. */
  async closeSyslog(): Promise<void> {
    const syslog = this.#syslog;
    this.#syslog = undefined;
    await syslog?.close();
  }

  async close(): Promise<void> {
    await Promise.all([this.closeSyslog(), this.#grpc.close()]);
  }
}
