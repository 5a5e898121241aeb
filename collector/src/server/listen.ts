import { type AddressInfo, BlockList, createServer, isIP } from "node:net";
import { messageOf } from "@logferry/logging/internal";
import type { FastifyInstance } from "fastify";

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

const ADVICE: Record<string, string> = {
  EADDRINUSE: "the port is in use. Stop the other collector or pass --port",
  EACCES: "this user may not use the port. Pass a --port above 1023",
  EADDRNOTAVAIL: "this machine has no such address. Pass another --host",
};

/** Where a server listens. */
export interface ListenAddress {
  readonly host: string;
  readonly port: number;
}

/** Whether a name or an address reaches this machine alone. */
export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host.toLowerCase() === "localhost" : LOOPBACK.check(host, family === 4 ? "ipv4" : "ipv6");
}

/** Throws if the address cannot be listened on. Finding that out first saves starting a database for nothing. */
export function checkAddress(address: ListenAddress): Promise<void> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).on("error", (error) => reject(explain(address, error)));
    server.listen(address, () => server.close(() => resolve()));
  });
}

/** Starts listening, and resolves to the server's URL. */
export async function listen(app: FastifyInstance, address: ListenAddress, scheme: string): Promise<string> {
  // For `localhost` Fastify would start a second server, which takes no WebSockets.
  const host = address.host.toLowerCase() === "localhost" ? "127.0.0.1" : address.host;
  try {
    await app.listen({ host, port: address.port, backlog: 4096 });
  } catch (error) {
    throw explain(address, error);
  }
  return `${scheme}://${format({ host, port: (app.server.address() as AddressInfo).port })}`;
}

function format({ host, port }: ListenAddress): string {
  return `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
}

function explain(address: ListenAddress, cause: unknown): Error {
  const why = ADVICE[(cause as NodeJS.ErrnoException).code ?? ""] ?? messageOf(cause);
  return new Error(`Cannot listen on ${format(address)}: ${why}.`, { cause });
}
