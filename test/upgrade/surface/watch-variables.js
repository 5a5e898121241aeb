// Loaded with --import. Appends the name of each variable that the process reads to the file that READ_VARIABLES names.
import { appendFileSync } from "node:fs";

const file = process.env.READ_VARIABLES;
const seen = new Set();

process.env = new Proxy(process.env, {
  get(variables, name) {
    if (/^(LOGFERRY|OTEL|XDG)_/.test(String(name)) && !seen.has(name)) {
      seen.add(name);
      appendFileSync(file, `${name}\n`);
    }
    return variables[name];
  },
});
