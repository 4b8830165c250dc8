import { constants } from 'node:os';

const OURS = Symbol.for('provisio.sigterm');
const closers = new Set<() => Promise<void>>();

/** The signal-exit library, which many others use, also acts only when it is the last listener. */
function listenersOfSignalExit(): number {
  const emitters: ({ count?: number } | undefined)[] = [
    Reflect.get(globalThis, Symbol.for('signal-exit emitter')),
    Reflect.get(process, '__signal_exit_emitter__'),
  ];
  return emitters.reduce((sum, emitter) => sum + (emitter?.count ?? 0), 0);
}

async function stopGracefully(): Promise<void> {
  // A host with a handler of its own decides when to close, and whether to exit.
  const others = process.listeners('SIGTERM').filter((each) => !(OURS in each));
  if (others.length > listenersOfSignalExit()) return;
  await Promise.allSettled([...closers].map((close) => close()));
  // The first process of a container is immune to a signal that it does not handle.
  if (process.pid === 1) process.exit(128 + constants.signals.SIGTERM);
  process.kill(process.pid, 'SIGTERM');
}

const listener = Object.assign(() => void stopGracefully(), { [OURS]: true });

/** Closes before a SIGTERM that would otherwise end the process at once. Returns the undoing. */
export function closeOnSigterm(close: () => Promise<void>): () => void {
  // First in line, since a host's `once` handler is gone by the time that later ones run.
  if (closers.size === 0) process.prependListener('SIGTERM', listener);
  closers.add(close);
  return () => {
    closers.delete(close);
    if (closers.size === 0) process.off('SIGTERM', listener);
  };
}
