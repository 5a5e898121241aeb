/**
 * Runs some work, and puts these fields on every record that is logged within it: by any logger, and also after an
 * `await` or in a timer. The fields keep their types, and never leave the process. Those of an inner context, of a
 * child logger and of the call itself win, in that order.
 */
export declare function withContext<Result>(fields: object, work: () => Result): Result;
