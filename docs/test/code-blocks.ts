export interface CodeBlock {
  language: string;
  /** From an opening fence such as "```js file=provisio.config.js". */
  file?: string;
  code: string;
  /** The page's line that holds the block's first line of code. */
  line: number;
}

const FENCED = /^( *)(`{3,}|~{3,})(\w*)(.*)\n([^]*?)^\1\2 *$/gm;

export function codeBlocks(markdown: string): CodeBlock[] {
  return [...markdown.matchAll(FENCED)].map(({ 3: language, 4: info, 5: code, index }) => ({
    language,
    file: /\bfile=(\S+)/.exec(info)?.[1],
    code,
    line: markdown.slice(0, index).split('\n').length + 1,
  }));
}
