import type { Command } from 'commander';

export function registerNewPlugin(program: Command): void {
  void program;
}
