import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

/** The service's name and version by the package.json nearest to the program, or else to the working directory. */
export function resourceOfPackage(): Record<string, string> | undefined {
  const program = process.argv[1];
  // A launcher, such as `next start` or pm2, is not the application.
  const isOwn = program !== undefined && !/[\\/]node_modules[\\/]/.test(program);
  return (isOwn ? nearest(resolve(program)) : undefined) ?? nearest(process.cwd());
}

function nearest(path: string): Record<string, string> | undefined {
  const { name, version } = readPackage(path);
  if (typeof name !== "string" || name === "") return dirname(path) === path ? undefined : nearest(dirname(path));
  return typeof version === "string" ? { "service.name": name, "service.version": version } : { "service.name": name };
}

function readPackage(folder: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) };
  } catch {
    return {};
  }
}
