import { once } from "node:events";
import { createServer } from "node:net";
import { folderWith, needing, start, until } from "./world.ts";

const { path, options } = needing("redis-server");

export const withRedis = options;

/** A Redis of the test's own, on a loopback port. */
export async function startRedis(t) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const server = start(t, path, ["--port", String(port), "--bind", "127.0.0.1", "--save", "", "--dir", folderWith()]);
  await until(() => /Ready to accept/.test(server.output), "Redis is ready");
  return { redis: `redis://127.0.0.1:${port}`, server };
}
