import { onboardingConfig } from './dist/onboarding.js';

export default onboardingConfig(process.env);
