import { expect, test } from "vitest";
import { DateOrder } from "./date-order.js";

function monthOfLast(...dates) {
  const order = new DateOrder();
  const arranged = dates.map((date) => {
    const [first, second, third] = date.split(/\D/);
    return order.arrange({ first, second, third, separator: date[2] });
  });
  return arranged.at(-1).month;
}

test.each([
  ["01/15/2026", "01.02.2026", "02"],
  ["01-15", "01.02.2026", "02"],
  ["15/01/2026", "01-02", "01"],
])("another program's %s leaves %s in its customary order", (other, date, month) => {
  expect(monthOfLast(other, date)).toBe(month);
});

test.each([
  ["01.15.2026", "01.02.2026", "01"],
  ["15-01", "01-02", "02"],
  ["15.01.2026", "01/02/2026", "02"],
])("%s shows the order of %s", (other, date, month) => {
  expect(monthOfLast(other, date)).toBe(month);
});
