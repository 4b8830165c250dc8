import { tenantConfig } from './dist/tenant.js';

export default tenantConfig(process.env);
