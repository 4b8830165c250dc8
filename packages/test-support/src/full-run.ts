/** Whether to add the slow suites that CI runs and `npm test` leaves out to stay quick. */
export const isFullRun = process.env.PROVISIO_FULL_TESTS === '1';
