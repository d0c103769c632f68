/** BullMQ's tables, when the queue is in PostgreSQL. */
export const QUEUE_SCHEMA = "bullmq";
