#!/usr/bin/env node
// The `provisio` command of the whole repository, for those who install that from git.
await import(new URL('bin/provisio.js', import.meta.resolve('@provisio/cli/package.json')));
