import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { hostname, networkInterfaces } from "node:os";

type Source = () => string | undefined;

const file = (path: string) => () => readFileSync(path, "utf8").trim();
const command = (pattern: RegExp, name: string, args: string[]) => () =>
  pattern.exec(execFileSync(name, args, { encoding: "utf8", timeout: 2000, stdio: "pipe", windowsHide: true }))?.[1];

const SOURCES: Partial<Record<NodeJS.Platform, Source[]>> = {
  linux: [file("/etc/machine-id"), file("/var/lib/dbus/machine-id")],
  darwin: [command(/"IOPlatformUUID" = "(.+)"/, "/usr/sbin/ioreg", ["-rd1", "-c", "IOPlatformExpertDevice"])],
  win32: [command(/REG_SZ\s+(\S+)/, "reg", ["query", "HKLM\\SOFTWARE\\Microsoft\\Cryptography", "/v", "MachineGuid"])],
};

let cached: string | undefined;

/** The machine's own id, or where it has none, a hash of its name and lowest MAC address. */
export function hostId(): string {
  for (const source of SOURCES[process.platform] ?? []) cached ||= attempt(source);
  cached ||= createHash("sha256")
    .update(`${hostname()}\n${attempt(lowestMacAddress)}`)
    .digest("hex")
    .slice(0, 32);
  return cached;
}

function lowestMacAddress(): string | undefined {
  const addresses = Object.values(networkInterfaces()).flatMap((list) => list ?? []);
  return addresses.flatMap(({ internal, mac }) => (internal ? [] : [mac])).sort()[0];
}

function attempt(source: Source): string | undefined {
  try {
    return source();
  } catch {
    return undefined;
  }
}
