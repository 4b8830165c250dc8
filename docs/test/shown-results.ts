import ts from 'typescript';

const MARK = /\/\/ (=>|throws) /g;
/** After a statement: the mark, and the indented comment lines that carry its value on. */
const SHOWN = /^\s*\/\/ (=>|throws) (.*(?:\n *\/\/ (?: .*|[\]}].*))*)/;

/** Turns each `expression; // => value` and `expression; // throws value` into a check. */
export function withChecks(code: string, firstLine: number): string {
  const source = ts.createSourceFile('block.js', code, ts.ScriptTarget.Latest, true);
  let result = '';
  let copied = 0;
  let checks = 0;

  const visit = (node: ts.Node) => {
    const shown = ts.isExpressionStatement(node) && SHOWN.exec(code.slice(node.end));
    if (!shown) return ts.forEachChild(node, visit);
    const [whole, mark, value] = shown;
    const line = firstLine + source.getLineAndCharacterOfPosition(node.getStart()).line;
    const expression = node.expression.getText();
    const expected = value.replace(/\n *\/\//g, '\n');
    result += code.slice(copied, node.getStart());
    result +=
      mark === '=>'
        ? `page.gives(${line}, (${expression}), (${expected}));`
        : `await page.throws(${line}, async () => (${expression}), (${expected}));`;
    copied = node.end + whole.length;
    checks += 1;
  };
  visit(source);

  if (checks !== (code.match(MARK)?.length ?? 0)) {
    throw new Error(`The block at line ${firstLine} shows a result that follows no expression.`);
  }
  return result + code.slice(copied);
}
