import { createProvisio } from '@provisio/engine';
import signUp from './signup.cjs';

await signUp(createProvisio);
