import { createProvisio } from '@provisio/engine';
import external from '@provisio/plugin-external';
import scim from '@provisio/plugin-scim';
import signUp from './signup.cjs';

void signUp(createProvisio, { plugins: [external, scim] });
