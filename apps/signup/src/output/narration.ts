import { bold, dim, green, red, treeLines, type Terminal } from '@provisio/cli/internal';
import type { Provisio } from '@provisio/engine';

export function showHeading(terminal: Terminal, title: string, ...story: string[]): void {
  terminal.print([], [bold(title)], ...story.map((sentence) => [dim(sentence)]), []);
}

export async function showAccount(provisio: Provisio, terminal: Terminal, account: string) {
  const tree = await provisio.tree({ account });
  terminal.print([], [dim('What the account now holds, each beneath what it needs:')]);
  terminal.print(...treeLines(tree, (await provisio.account(account))?.resources));
}

export function showVerdict(terminal: Terminal, differences: string[]): void {
  terminal.print(...differences.map((difference) => [red(`✖ ${difference}`)]));
  if (differences.length === 0) terminal.print([green('✔ The services and the records agree.')]);
}
