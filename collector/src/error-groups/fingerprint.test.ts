import { expect, test } from "vitest";
import { identify } from "./fingerprint.js";
import { readStack } from "./stack.js";

const idOf = (stack, details = {}) => identify({ message: "request failed", stack, ...details }).id;

const RUNTIMES = {
  Python: (line, name) =>
    `Traceback (most recent call last):\n  File "/usr/lib/python3.${line}/threading.py", line 9, in run\n    go()\n  File "/srv/v${line}/shop.py", line ${line}, in ${name}\n    pay()\nKeyError: ${line}`,
  Java: (line, name) =>
    `java.lang.IllegalStateException: order ${line}\n\tat java.base/java.util.Optional.get(Optional.java:${line})\n\tat com.shop.Orders.lambda$${name}$${line}(Orders.java:${line})\n\t... ${line} more`,
  ".NET": (line, name) =>
    `System.NullReferenceException: ${line}\n   at System.Linq.Enumerable.First(IEnumerable source)\n   at Shop.Orders.${name}(Int32 id) in C:\\b${line}\\Orders.cs:line ${line}`,
  Go: (line, name) =>
    `panic: index ${line}\n\ngoroutine ${line} [running]:\nruntime.gopanic(0x${line})\n\t/usr/local/go/src/runtime/panic.go:${line} +0x1\nmain.(*Shop).${name}(0xc0${line})\n\t/b${line}/shop.go:${line} +0x${line}`,
  Ruby: (line, name) => `/gems/rack-${line}/lib/rack.rb:1:in 'call'\n/r${line}/shop.rb:${line}:in '${name}'`,
  PHP: (line, name) =>
    `Exception: ${line}\n#0 /r${line}/vendor/a.php(1): run()\n#1 /r${line}/Shop.php(${line}): Shop->${name}(${line})`,
  Firefox: (line, name) =>
    `map@https://a.test/node_modules/x.js:1:1\n${name}@https://a.test/assets/shop-Bx${line}kQ_a.js?v=${line}:${line}:2`,
  "Node on Windows": (line, name) =>
    `Error: ${line}\n    at Pool.query (C:\\r${line}\\node_modules\\pg\\pool.js:1:1)\n    at async ${name} (C:\\Program Files (x86)\\r${line}\\dist\\shop.js:${line}:3)`,
};

test.each(Object.entries(RUNTIMES))(
  "groups the stacks of %s by their own frames, also within a message",
  (_, stackWith) => {
    expect(
      readStack(stackWith(10, "place"))[0]
        .frames.map(({ isOwn }) => isOwn)
        .sort(),
    ).toEqual([false, true]);
    expect(idOf(stackWith(10, "place"))).toBe(idOf(stackWith(11, "place")));
    expect(idOf(undefined, { message: stackWith(12, "place") })).toBe(idOf(stackWith(10, "place")));
    expect(idOf(stackWith(10, "place"))).not.toBe(idOf(stackWith(10, "cancel")));
  },
);

test("tells apart two causes of one error, and two files with the same common name", () => {
  const wrapped = (cause) =>
    `Error: failed\n    at save (/app/src/save.js:1:1)\nCaused by: ${cause}: x\n    at node:net:1:1`;
  expect(idOf(wrapped("TimeoutError"))).not.toBe(idOf(wrapped("RangeError")));
  const inFolder = (folder) => `Error: x\n    at handler (/app/${folder}/index.js:1:1)`;
  expect(idOf(inFolder("users"))).not.toBe(idOf(inFolder("orders")));
});

test("groups by a fingerprint first, and by the message's pattern where no frame is the application's", () => {
  const stack = (name) => `Error: x\n    at ${name} (/app/src/a.js:1:1)`;
  expect(idOf(stack("one"), { fingerprint: '"db"' })).toBe(idOf(stack("two"), { fingerprint: '["db"]' }));
  const refused = (message) =>
    `Error: ${message}\n    at TCPConnectWrap.afterConnect [as oncomplete] (node:net:1611:16)`;
  expect(idOf(refused("connect ECONNREFUSED 10.0.0.1:5432"))).toBe(idOf(refused("connect ECONNREFUSED 10.0.0.2:5432")));
  expect(idOf(refused("connect ECONNREFUSED 10.0.0.1:5432"))).not.toBe(
    idOf(refused("connect ETIMEDOUT 10.0.0.1:5432")),
  );
});

// Statuses and alert state are stored by group id. These ids are those of release 0.2.0.
test.each([
  ["its fingerprint", { message: "failed", fingerprint: '"db"' }, "e4aadbe7a05f420c"],
  ["its message", { message: "order 17 failed", type: "Error" }, "39ebe182e5517b48"],
  ["its stack", { message: "failed", stack: "TypeError: x\n    at pay (/app/src/pay.js:1:2)" }, "8b2b88b0da54f9e7"],
])("an error that is grouped by %s keeps its released id", (_, details, id) => {
  expect(identify(details).id).toBe(id);
});
