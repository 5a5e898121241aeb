import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import type { Arrival } from "../../inputs/syslog/message.js";
import { LIMITS } from "../../limits/limits.js";
import { now } from "../../time/micros.js";
import { cannotListen, type ListenAddress, plainAddress } from "../listen.js";
import type { SyslogContext } from "./context.js";

const SOCKET_BUFFER_BYTES = 4 * 2 ** 20;
// What a waiting datagram costs in memory besides its text.
const OVERHEAD_BYTES = 300;
const KERNEL_DROPS_EVERY_MS = 2000;

/** Syslog by UDP. Its senders cannot be slowed, so datagrams wait in a queue, and are dropped when that is full. */
export class UdpSyslog {
  readonly #context: SyslogContext;
  #socket: Socket | undefined;
  #timer: NodeJS.Timeout | undefined;
  readonly #queue: Arrival[] = [];
  #queuedBytes = 0;
  #writing: Promise<void> | undefined;

  constructor(context: SyslogContext) {
    this.#context = context;
  }

  async listen(address: ListenAddress): Promise<void> {
    const type = isIPv6(address.host) ? "udp6" : "udp4";
    const socket = createSocket({ type, recvBufferSize: SOCKET_BUFFER_BYTES });
    this.#socket = socket;
    socket.on("message", (bytes, sender) => this.#enqueue(bytes, plainAddress(sender.address)));
    await once(socket.bind(address.port, address.host), "listening").catch((error) => {
      throw cannotListen(address, "--syslog-port", error);
    });
    socket.on("error", () => {});
    const countDrops = () => this.#context.drops.addKernelDrops(type, address.port);
    this.#timer = setInterval(countDrops, KERNEL_DROPS_EVERY_MS).unref();
  }

  /** Resolves when the queue is stored. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.#socket?.close();
    await this.#writing;
  }

  #enqueue(bytes: Buffer, address: string): void {
    const { allows, drops } = this.#context;
    if (!allows(address)) {
      drops.add("sender_refused", 1, address);
    } else if (this.#queuedBytes > LIMITS.syslogQueueBytes) {
      drops.add("queue_full", 1);
    } else if (bytes.length > 0) {
      this.#queue.push({ bytes, address, receivedAt: now() });
      this.#queuedBytes += bytes.length + OVERHEAD_BYTES;
      this.#writing ??= this.#writeQueue();
    }
  }

  async #writeQueue(): Promise<void> {
    while (this.#queue.length > 0) {
      const takenBytes = this.#queuedBytes;
      await this.#context.writer.write(this.#queue.splice(0));
      this.#queuedBytes -= takenBytes;
    }
    this.#writing = undefined;
  }
}
