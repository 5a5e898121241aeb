// The port of OTLP over gRPC. It is open by default, so the gRPC library is loaded only when the first sender connects.
import { createServer, type Server, type Socket } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { makeLogger } from "@logferry/logging";
import type { Services } from "../../services/services.js";
import type { Authenticator } from "../authenticator.js";
import { type ListenAddress, listenOn } from "../listen.js";
import type { Certificate } from "../tls.js";
import type { OtlpService } from "./otlp-service.js";

const log = makeLogger("logferry.grpc");

/** The services that OTLP over gRPC uses. */
export type GrpcServices = Pick<Services, "ingest" | "metrics">;

/** Accepts connections, and passes them to the gRPC service. */
export class GrpcListener {
  readonly #server: Server;
  readonly #sockets = new Set<Socket>();
  readonly #load: () => Promise<OtlpService>;
  #service: Promise<OtlpService> | undefined;

  constructor(services: GrpcServices, authenticator: Authenticator, certificate: Certificate | undefined) {
    this.#load = async () => (await import("./otlp-service.js")).startOtlpService(services, authenticator);
    const onConnection = (socket: Socket) => void this.#handOver(socket);
    if (certificate) {
      const server = createTlsServer({ ...certificate.read(), ALPNProtocols: ["h2"] }, onConnection);
      certificate.reloadPeriodically(server);
      this.#server = server;
    } else {
      this.#server = createServer({ pauseOnConnect: true }, onConnection);
    }
    this.#server.on("connection", (socket: Socket) => {
      this.#sockets.add(socket);
      socket.on("close", () => this.#sockets.delete(socket));
    });
  }

  /** Resolves to the port. */
  listen(address: ListenAddress): Promise<number> {
    return listenOn(this.#server, address, "--grpc-port");
  }

  /** Waits for the last responses to be sent, and closes the connections. */
  async close(): Promise<void> {
    this.#server.close();
    await this.#service?.then((service) => service.stop()).catch(() => {});
    for (const socket of this.#sockets) socket.destroy();
  }

  async #handOver(socket: Socket): Promise<void> {
    socket.on("error", () => {});
    try {
      this.#service ??= this.#load();
      const service = await this.#service;
      if (socket.destroyed) return;
      service.serve(socket);
      socket.resume();
    } catch (error) {
      log.error({ err: error }, "A gRPC connection could not be served.");
      socket.destroy();
    }
  }
}
