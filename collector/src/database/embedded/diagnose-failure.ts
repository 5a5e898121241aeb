import { existsSync } from "node:fs";

const VOLUME_IS_FULL = "its volume is full. Free 100 MB there, and delete no file of the data folder";

/**
 * Explains why one of PostgreSQL's programs cannot run on this system and what to do, if its failure is a known one.
 */
export function diagnoseFailure(program: string, failure: string): string | undefined {
  // Spawning an existing program fails with ENOENT when its dynamic loader is missing.
  const lacksLoader = /^spawn .* ENOENT$/.test(failure) && existsSync(program);
  if (lacksLoader || /Error relocating |Error loading shared library |version `GLIBC_/.test(failure)) {
    return "the embedded PostgreSQL needs a glibc that this system lacks, as Alpine and NixOS do. Use a system such as Debian (in Docker, node:24-slim), or pass --database-url";
  }
  if (failure.includes("by a user with administrative permissions")) {
    return "PostgreSQL refuses to run as a Windows administrator. Start Logferry as an ordinary user, from a terminal that is not elevated, or pass --database-url";
  }
  if (/ENOSPC|No space left on device/.test(failure)) return VOLUME_IS_FULL;
  return undefined;
}
