import { once } from "node:events";
import { type AddressInfo, BlockList, createServer, isIP, type Server } from "node:net";
import { messageOf } from "@logferry/logging/internal";
import type { FastifyInstance } from "fastify";

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

/** The default HTTP port, which is the standard port of OTLP/HTTP. */
export const DEFAULT_PORT = 4318;

/** Where a server listens. */
export interface ListenAddress {
  readonly host: string;
  readonly port: number;
}

/** Whether a host is `localhost` or a loopback address. */
export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host.toLowerCase() === "localhost" : LOOPBACK.check(host, family === 4 ? "ipv4" : "ipv6");
}

/** Throws if the address cannot be listened on. Checking first avoids starting a database for nothing. */
export function checkAddress(address: ListenAddress): Promise<void> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).on("error", (error) =>
      reject(cannotListen(address, "--port", error)),
    );
    server.listen(address, () => server.close(() => resolve()));
  });
}

/** Starts listening, and resolves to the server's URL. */
export async function listen(app: FastifyInstance, address: ListenAddress, scheme: string): Promise<string> {
  const host = hostToBind(address.host);
  try {
    await app.listen({ host, port: address.port, backlog: 4096 });
  } catch (error) {
    throw cannotListen(address, "--port", error);
  }
  return `${scheme}://${format({ host, port: (app.server.address() as AddressInfo).port })}`;
}

/** Starts a plain server listening, and resolves to its port. */
export async function listenOn(server: Server, address: ListenAddress, flag: string): Promise<number> {
  await once(server.listen({ ...address, host: hostToBind(address.host) }), "listening").catch((error) => {
    throw cannotListen(address, flag, error);
  });
  // Failing to accept one connection, for example when file descriptors run out, must not end the process.
  server.on("error", () => {});
  return (server.address() as AddressInfo).port;
}

/** A peer's address, without the `::ffff:` prefix that an IPv4 address has on an IPv6 socket. */
export function plainAddress(address = ""): string {
  return address.replace(/^::ffff:/, "");
}

/** For `localhost`, Fastify would start a second server, which would not accept WebSockets. */
function hostToBind(host: string): string {
  return host.toLowerCase() === "localhost" ? "127.0.0.1" : host;
}

function format({ host, port }: ListenAddress): string {
  return `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
}

/** The error for a port that cannot be bound. `flag` is the flag that sets the port. */
export function cannotListen(address: ListenAddress, flag: string, cause: unknown): Error {
  const advice: Record<string, string> = {
    EADDRINUSE: `the port is in use. Stop the other collector or pass ${flag}`,
    EACCES: `this user may not use the port. Pass a ${flag} above 1023`,
    EADDRNOTAVAIL: "this machine has no such address. Pass another --host",
  };
  const why = advice[(cause as NodeJS.ErrnoException).code ?? ""] ?? messageOf(cause);
  return new Error(`Cannot listen on ${format(address)}: ${why}.`, { cause });
}
