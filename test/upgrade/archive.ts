import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";
import { temporaryFolder } from "../support/files.js";

// PostgreSQL's three databases are nearly alike, and the largest window stores what they share once.
const COMPRESSION = { params: { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 } };

/** Writes a folder's content to a `.tar.br` file, with no owner. */
export function pack(folder, archive) {
  const args = ["-c", "-f", "-", "--owner=0", "--group=0", "--numeric-owner", "-C", folder, "."];
  writeFileSync(archive, brotliCompressSync(execFileSync("tar", args, { maxBuffer: 2 ** 30 }), COMPRESSION));
}

/** Unpacks an archive into a folder that belongs to this user and is removed when the test ends. */
export function unpack(archive) {
  const folder = temporaryFolder();
  const input = brotliDecompressSync(readFileSync(archive));
  execFileSync("tar", ["-x", "-f", "-", "--no-same-owner", "-C", folder], { input });
  return folder;
}
