// Tries the packed tarballs on the platforms that are too large or too slow for `npm test`.
import { install, prepareTests, vitest } from "./checkout.js";

await Promise.all([prepareTests(), install("test/applications"), install("test/platforms")]);
process.env.PLATFORMS = "true";
await vitest(...process.argv.slice(2));
