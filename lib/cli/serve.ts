import { once } from "node:events";
import type { AddressInfo } from "node:net";
import type { Command } from "commander";
import { codeOf, messageOf, XmlError } from "../base/errors.ts";
import { wholeNumber } from "./flags.ts";
import { note } from "./terminal.ts";

async function serve(folder: string, { port, host }: { port: number; host: string }): Promise<void> {
  const { siteServer } = await import("./serve/server.ts");
  const server = await siteServer(folder, host);
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const why = codeOf(error) === "EADDRINUSE" ? "it is in use. Choose another with --port" : messageOf(error);
    throw new XmlError("IO", `Cannot listen on port ${port}: ${why}.`, { source: "pulltag" }, error);
  }
  note(
    `Serving ${folder} at http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`,
  );
}

export function serveCommand(program: Command): void {
  program
    .command("serve")
    .summary("serve a folder of pages over HTTP")
    .description("Serves the pages and static assets of a folder. Options come from its WEB-INF/pulltag.config.mjs.")
    .argument("<DIR>", "the site's root folder")
    .option("--port <n>", "the port to listen on; 0 picks a free port", wholeNumber(0), 8080)
    .option("--host <host>", "the address to listen on; 0.0.0.0 accepts connections from other machines", "127.0.0.1")
    .addHelpText("after", "\nExample:\n  pulltag serve site --port 3000")
    .action(serve);
}
