import { readFileSync } from "node:fs";
import { createSecureContext, type SecureContextOptions, type Server } from "node:tls";
import { messageOf } from "@logferry/logging/internal";
import type { CollectorSettings } from "../config/options.js";

const RELOAD_INTERVAL_MS = 60_000;

/** A server's certificate and key, in files that may be renewed while it runs. */
export class Certificate {
  private constructor(
    readonly certPath: string,
    readonly keyPath: string,
  ) {}

  /** The certificate that the settings name, if they name one. Throws if it cannot be used. */
  static of({ tlsCert, tlsKey }: CollectorSettings): Certificate | undefined {
    if (!tlsCert && !tlsKey) return undefined;
    if (!tlsCert || !tlsKey) throw new Error("Cannot use TLS: pass both --tls-cert and --tls-key.");
    const certificate = new Certificate(tlsCert, tlsKey);
    certificate.read();
    return certificate;
  }

  read(): { cert: Buffer; key: Buffer } {
    try {
      const pair = { cert: readFileSync(this.certPath), key: readFileSync(this.keyPath) };
      createSecureContext(pair);
      return pair;
    } catch (cause) {
      throw new Error(
        `Cannot use TLS with ${this.certPath} and ${this.keyPath}: ${messageOf(cause)}. Pass a matching pair of PEM files.`,
        { cause },
      );
    }
  }

  /** Reloads the files into a server once a minute, until it closes. */
  reloadPeriodically(server: Server, others: SecureContextOptions = {}): void {
    const timer = setInterval(() => {
      try {
        server.setSecureContext({ ...others, ...this.read() });
      } catch {
        // If only one of the files has been renewed so far, the old pair stays in use until the next reload.
      }
    }, RELOAD_INTERVAL_MS).unref();
    server.on("close", () => clearInterval(timer));
  }
}
