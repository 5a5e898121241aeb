import { AmbiguousTime } from "./ambiguous-time.js";

/** The order of the day, the month and the year in a date that is all numbers. */
export type Order = "dmy" | "mdy" | "ymd";

/** A date such as `01/02/2026`, `01/02/26` or `01/02`, as it is written. */
export interface NumericDate {
  readonly first: string;
  readonly separator: string;
  readonly second: string;
  readonly third: string | undefined;
}

interface CalendarDate {
  readonly year: string | undefined;
  readonly month: string;
  readonly day: string;
}

const ORDERS: readonly Order[] = ["dmy", "mdy", "ymd"];

/** Infers the date order of one log by elimination: each date rules out the orders in which it would be invalid. */
export class DateOrder {
  #possible = ORDERS;
  #last: NumericDate | undefined;
  readonly #stated: Order | undefined;
  /** The separators of dates that were invalid in their customary order. Only such a date overrides the custom. */
  readonly #uncustomary = new Set<string>();

  /** `stated` is the order that the user gave, which takes precedence. */
  constructor(stated?: Order) {
    this.#stated = stated;
  }

  /** Whether the order is still undecided, so that further dates could narrow it down. */
  get isUndecided(): boolean {
    return this.#stated === undefined && this.#possible.length > 1;
  }

  /**
   * Returns the year, month and day, or undefined if the date is invalid in every order. Throws an {@link
   * AmbiguousTime}.
   */
  arrange(date: NumericDate): CalendarDate | undefined {
    const fitting = ORDERS.filter((order) => fits(date, order));
    if (fitting.length === 0) return undefined;
    this.#learn(date, fitting);
    if (this.#stated && fitting.includes(this.#stated)) return inOrder(date, this.#stated);

    const customary = customaryOrder(date);
    if (customary && !fitting.includes(customary)) this.#uncustomary.add(date.separator);
    if (customary && !this.#uncustomary.has(date.separator)) return inOrder(date, customary);

    const agreeing = fitting.filter((order) => this.#possible.includes(order));
    const orders = agreeing.length > 0 ? agreeing : fitting;
    const order = orders.find((each) => each === customary) ?? equivalentOrder(date, orders);
    if (order) return inOrder(date, order);
    const written = [date.first, date.second, date.third].filter(Boolean).join(date.separator);
    const open = orders.includes("ymd") ? "the year, the month and the day" : "the day and the month";
    throw new AmbiguousTime("date", `The date ${written} does not show the order of ${open}.`);
  }

  #learn(date: NumericDate, fitting: readonly Order[]): void {
    const last = this.#last ?? date;
    this.#last = date;
    this.#possible = this.#possible.filter((order) => {
      const before = inOrder(last, order);
      const now = inOrder(date, order);
      // Consecutive dates in a log differ in the day. They are not the same day of different years.
      const skipsYears = before.year !== now.year && before.month === now.month && before.day === now.day;
      return fitting.includes(order) && !(skipsYears && date.third?.length === 2);
    });
  }
}

function inOrder({ first, second, third }: NumericDate, order: Order): CalendarDate {
  if (order === "dmy") return { day: first, month: second, year: third };
  if (order === "mdy") return { month: first, day: second, year: third };
  return { year: first, month: second, day: third ?? "" };
}

function fits(date: NumericDate, order: Order): boolean {
  const { year, month, day } = inOrder(date, order);
  const isWithin = (text: string, max: number) => text.length <= 2 && Number(text) >= 1 && Number(text) <= max;
  return year?.length !== 1 && isWithin(month, 12) && isWithin(day, 31);
}

/** `04.03.2026` has the day first everywhere, and `03-04` is ISO 8601 without its year. */
function customaryOrder({ separator, third }: NumericDate): Order | undefined {
  if (separator === "." && third?.length === 4) return "dmy";
  return separator === "-" && third === undefined ? "mdy" : undefined;
}

/** Returns one of the orders if they all give the same day, as they do for `03/03/2026`. */
function equivalentOrder(date: NumericDate, orders: readonly Order[]): Order | undefined {
  const days = orders.map((order) => inOrder(date, order)).map(({ year, month, day }) => `${year} ${+month} ${+day}`);
  return new Set(days).size === 1 ? orders[0] : undefined;
}
