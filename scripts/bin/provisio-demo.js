#!/usr/bin/env node
// What `npm start` runs, for those who install the repository from git.
import '@provisio/signup/main';
