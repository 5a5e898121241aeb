import { createServer, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { createServer as createTlsServer, type Server as TlsServer } from "node:tls";
import { Framer } from "../../inputs/syslog/framing.js";
import { LIMITS } from "../../limits/limits.js";
import { now } from "../../time/micros.js";
import { type ListenAddress, listenOn, plainAddress } from "../listen.js";
import type { Certificate } from "../tls.js";
import type { SyslogContext } from "./context.js";

const TLS_HANDSHAKE = 22;
const CLOSE_GRACE_MS = 1000;

/** Syslog by TCP, plain or with TLS on the same port. A connection is read no faster than its messages are stored. */
export class TcpSyslog {
  readonly #context: SyslogContext;
  readonly #server = createServer({ keepAlive: true, keepAliveInitialDelay: 60_000 }, (socket) => this.#accept(socket));
  readonly #tls: TlsServer | undefined;
  readonly #acceptsCertificates: boolean;
  readonly #sockets = new Set<Socket>();
  readonly #reading = new Map<Socket, Promise<void>>();

  /** A sender with a client certificate from `ca` may connect from any address. */
  constructor(context: SyslogContext, certificate: Certificate | undefined, ca: Buffer | undefined) {
    this.#context = context;
    this.#acceptsCertificates = ca !== undefined;
    this.#server.maxConnections = LIMITS.syslogConnections;
    this.#server.on("drop", (peer) => context.drops.add("too_many_connections", 1, plainAddress(peer?.remoteAddress)));
    if (!certificate) return;
    const options = { ...certificate.read(), ca, requestCert: ca !== undefined, rejectUnauthorized: false };
    this.#tls = createTlsServer(options, (socket) =>
      this.#authorizeAndRead(socket, ca !== undefined && socket.authorized),
    );
    certificate.reloadPeriodically(this.#tls, { ca });
  }

  /** Resolves to the port. */
  listen(address: ListenAddress): Promise<number> {
    return listenOn(this.#server, address, "--syslog-port");
  }

  /** Half-closes the connections, and keeps reading for a moment. Resolves when all that was read is stored. */
  async close(): Promise<void> {
    this.#server.close();
    this.#tls?.close();
    for (const socket of this.#reading.keys()) socket.end();
    await Promise.race([Promise.all(this.#reading.values()), sleep(CLOSE_GRACE_MS, undefined, { ref: false })]);
    for (const socket of this.#sockets) socket.destroy();
    await Promise.all(this.#reading.values());
  }

  #accept(socket: Socket): void {
    this.#sockets.add(socket);
    socket.on("error", () => {}).on("close", () => this.#sockets.delete(socket));
    const tls = this.#tls;
    const isAllowed = this.#context.allows(plainAddress(socket.remoteAddress));
    if (!tls || !(isAllowed || this.#acceptsCertificates)) {
      this.#authorizeAndRead(socket, false);
      return;
    }
    if (!isAllowed) socket.setTimeout(LIMITS.requestMs, () => socket.destroy());
    socket.once("readable", () => {
      const first: Buffer | null = socket.setTimeout(0).read();
      if (!first) return;
      socket.unshift(first);
      if (first[0] === TLS_HANDSHAKE) tls.emit("connection", socket);
      else this.#authorizeAndRead(socket, false);
    });
  }

  #authorizeAndRead(socket: Socket, hasCertificate: boolean): void {
    const address = plainAddress(socket.remoteAddress);
    if (hasCertificate || this.#context.allows(address)) {
      this.#reading.set(
        socket,
        this.#read(socket, address).finally(() => this.#reading.delete(socket)),
      );
    } else {
      this.#context.drops.add("sender_refused", 1, address);
      socket.destroy();
    }
  }

  async #read(socket: Socket, address: string): Promise<void> {
    const framer = new Framer();
    const write = (messages: Buffer[]) =>
      this.#context.writer.write(messages.map((bytes) => ({ bytes, address, receivedAt: now() })));
    try {
      for await (const chunk of socket) await write(framer.push(chunk));
    } catch {
      // The connection broke, and the start of its last message is still worth keeping.
    }
    await write(framer.end());
  }
}
