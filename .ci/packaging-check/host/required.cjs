/* eslint-disable @typescript-eslint/no-require-imports */
const { createProvisio } = require('@provisio/engine');
const signUp = require('./signup.cjs');

signUp(createProvisio);
