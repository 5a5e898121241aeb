// Loaded with --import. It appends the URL or path of each module that the process loads to the file in MODULE_LOG.
import { appendFileSync } from "node:fs";
import Module, { register } from "node:module";
import { isMainThread } from "node:worker_threads";

const record = (location) => appendFileSync(process.env.MODULE_LOG, `${location}\n`);

/** Node's hook for `import`. It runs in a thread of its own, which loads this file again. */
export function load(url, context, nextLoad) {
  record(url);
  return nextLoad(url, context);
}

if (isMainThread) {
  register(import.meta.url);
  // That hook does not see `require`.
  const loadCommonJs = Module.prototype.load;
  Module.prototype.load = function (path) {
    record(path);
    return loadCommonJs.call(this, path);
  };
}
