// For Provisio's own apps. Not part of the supported API.
export { showProgress } from './host/progress.js';
export { accountLines } from './render/account.js';
export { planLines } from './render/plan.js';
export { runLines } from './render/run.js';
export { mermaidLines, treeLines } from './render/tree.js';
export { tableLines } from './terminal/table.js';
export { Terminal } from './terminal/terminal.js';
export { bold, cyan, dim, green, red, yellow, type Line } from './terminal/text.js';
