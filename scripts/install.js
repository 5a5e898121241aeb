// Installs the locked dependencies of the folders named.
import { install } from "./checkout.js";

await Promise.all(process.argv.slice(2).map((folder) => install(folder)));
