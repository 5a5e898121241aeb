import { range, temporaryFolder } from "../../support/files.js";
import { serveBuild } from "../build.js";
import { writeRecorded } from "../releases.js";
import { commandsOf } from "../surface/commands.js";
import { copyDeclarations, exportsOf } from "../surface/exports.js";
import { knownRequestTypes, notificationsOf } from "../surface/frame-types.js";
import { mcpToolsOf } from "../surface/mcp-tools.js";
import { migrationsOf } from "../surface/migrations.js";
import { routesOf } from "../surface/routes.js";
import { variablesOf } from "../surface/variables.js";

/** Records the lists of what a build offers to programs. */
export async function recordSurface(build, release) {
  const write = (name, value) => writeRecorded(release, `surface/${name}.json`, value);
  const { url } = await serveBuild(build, ["--data-dir", temporaryFolder()]);
  write("exports", await exportsOf(build));
  write("entry-points", copyDeclarations(build, release.folder));
  write("commands", await commandsOf(build));
  write("variables", await variablesOf(build));
  write("routes", await routesOf(url));
  write("mcp-tools", await mcpToolsOf(url));
  write("request-types", await knownRequestTypes(url, range(2 ** 16)));
  write("notices", await notificationsOf(url));
  write("migrations", migrationsOf(build));
}
