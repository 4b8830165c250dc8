const closers = new Set<() => Promise<void>>();

async function stopGracefully(): Promise<void> {
  // A host with a handler of its own decides when to close, and whether to exit.
  if (process.listenerCount('SIGTERM') > 1) return;
  await Promise.allSettled([...closers].map((close) => close()));
  process.kill(process.pid, 'SIGTERM');
}

const listener = () => void stopGracefully();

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
