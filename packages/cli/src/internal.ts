// For Provisio's own apps. Not part of the supported API.
export { showProgress } from './host/progress.js';
export { runLines } from './render/run.js';
export { treeLines } from './render/tree.js';
export { tableLines } from './terminal/table.js';
export { Terminal } from './terminal/terminal.js';
export { bold, cyan, dim, green, red, yellow, type Line } from './terminal/text.js';
