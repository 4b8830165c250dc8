/**
 * What undoes a step: a function, or the reason why nothing can. What cannot be undone is listed in
 * the run's `leftBehind`, stays recorded, and is reused by the next attempt.
 */
export type Compensation<Context> = Undo<Context> | { impossible: string };

// Declared as a method, so that a resource with narrow types is still a `Resource`.
type Undo<Context> = { undo(context: Context): unknown }['undo'];
