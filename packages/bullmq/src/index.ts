export { bullmq, type BullmqOptions } from './bullmq.js';
