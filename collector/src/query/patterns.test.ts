import { expect, test } from "vitest";
import { runInSlices } from "../load/time-slices.js";
import { patternsOf } from "./patterns.js";

test("masks numbers, ids, addresses and quoted text, and adds up the messages that then agree", async () => {
  const messages = [
    ['User ann@example.com at 10.0.0.7:443 bought "a kayak" (order=A-17) in 3.5ms.', 2],
    ["Nothing varies\nbut the 2nd line", 4],
    ['User b@c.org at 10.9.8.7:80 bought "rope" (order=6f9619ff-8b86-d011) in 12ms.', 3],
  ];
  expect(await runInSlices(patternsOf(messages.map(([value, count]) => ({ value, count }))))).toMatchObject([
    {
      pattern: "User <*> at <*> bought <*> (order=<*>) in <*>.",
      count: 5,
      query: '"User" "at" "bought" "(order=" ") in"',
    },
    { pattern: "Nothing varies", count: 4 },
  ]);
});
