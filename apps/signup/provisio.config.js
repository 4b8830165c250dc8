import { signupConfig } from './dist/config.js';

export default signupConfig(process.env);
