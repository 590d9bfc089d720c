import type { Command } from "commander";
import { wholeNumber } from "./flags.ts";
import { note, onInterrupt, terminalLogger } from "./terminal.ts";

export function workerCommand(program: Command): void {
  program
    .command("worker")
    .summary("read ranges from a queue")
    .description('Does the jobs of "select --redis" until it is stopped. It reads and writes only under DIR.')
    .argument("<DIR>", "storage that all machines share, under the same path")
    .requiredOption("--redis <url>", "the Redis server")
    .option("--queue <name>", "the queue's name")
    .option("--stall-timeout <ms>", "after how long a silent worker's job goes to another", wholeNumber(1))
    .addHelpText("after", "\nExample:\n  pulltag worker /shared --redis redis://localhost:6379")
    .action(async (folder: string, flags: { redis: string }) => {
      const { startWorker } = await import("../parallel/queue/worker.ts");
      const worker = await startWorker(folder, { ...flags, logger: { ...terminalLogger, error: note } });
      onInterrupt(() => worker.close());
      note(`Waiting for jobs under ${folder}`);
    });
}
