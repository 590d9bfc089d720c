export { type SubmitOptions, submitSelection } from "./queue/submit.ts";
export { startWorker, type WorkerOptions } from "./queue/worker.ts";
