import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Gives a run one folder, for what its files make once and then share. */
export default function setup(project) {
  const folder = mkdtempSync(join(tmpdir(), "logferry-run-"));
  project.provide("runFolder", folder);
  return () => rmSync(folder, { recursive: true, force: true });
}
