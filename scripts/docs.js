// Writes the generated pages of the manual.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, install, root } from "./checkout.js";
import { commandReference } from "./command-reference.js";

await install();
await build();
const { createProgram } = await import("../collector/dist/cli/main.js");
writeFileSync(join(root, "docs/reference/commands.md"), commandReference(await createProgram()));
