/** Whether the tests run that are too slow for every change. */
export const IS_LONG = Boolean(process.env.TEST_LONG);
