import type { Command } from "commander";
import { wholeNumber } from "./flags.ts";
import { note, onInterrupt, terminalLogger } from "./terminal.ts";

export function workerCommand(program: Command): void {
  program
    .command("worker")
    .summary("process select jobs from a Redis queue")
    .description(
      'Processes the jobs submitted by "pulltag select --redis" until it is stopped. It reads and writes only under DIR.',
    )
    .argument("<DIR>", "a shared folder that all machines mount at the same path")
    .requiredOption("--redis <url>", "the URL of the Redis server")
    .option("--queue <name>", "the queue name (default: pulltag)")
    .option(
      "--stall-timeout <ms>",
      "how long a worker may be unresponsive before its job is reassigned (default: 15000)",
      wholeNumber(1),
    )
    .addHelpText(
      "after",
      "\nExample:\n  Start a worker on each machine, then submit the work:\n    pulltag worker /shared --redis redis://localhost:6379\n    pulltag select /shared/dump.xml row --redis redis://localhost:6379",
    )
    .action(async (folder: string, flags: { redis: string }) => {
      const { startWorker } = await import("../parallel/queue/worker.ts");
      const worker = await startWorker(folder, { ...flags, logger: { ...terminalLogger, error: note } });
      onInterrupt(() => worker.close());
      note(`Waiting for jobs under ${folder}`);
    });
}
