// Keeps the examples of the manual on loopback.
import { readFileSync } from "node:fs";
import { Server } from "node:http";

// A URL on example.org returns the file with that name in the current folder.
const realFetch = globalThis.fetch;
globalThis.fetch = async (resource, init) => {
  const { hostname, pathname } = new URL(resource.url ?? resource);
  return hostname === "example.org" ? new Response(readFileSync(`.${pathname}`)) : realFetch(resource, init);
};

// A server gets a free port. Unless KEEP_LISTENING is set, it prints its own front page and closes.
const { listen } = Server.prototype;
Server.prototype.listen = function (...args) {
  if (typeof args.at(-1) === "function") this.once("listening", args.at(-1));
  return listen.call(this, 0, "127.0.0.1", async () => {
    const address = `127.0.0.1:${this.address().port}`;
    if (process.env.KEEP_LISTENING) return console.log(`\nExample server: ${address}`);
    process.stdout.write(await (await realFetch(`http://${address}`)).text());
    this.close().closeAllConnections();
  });
};
