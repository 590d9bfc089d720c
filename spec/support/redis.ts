import { once } from "node:events";
import { createServer } from "node:net";
import { Redis } from "ioredis";
import { folderWith, needing, RUNS_ALL, slow, start, until } from "./world.ts";

const { path, options } = RUNS_ALL ? needing("redis-server") : { options: slow };

export const withRedis = options;

/** A Redis of the test's own, on a loopback port. It keeps only what `SAVE` has written. */
export async function startRedis(t, ...flags) {
  const [port, clusterPort] = await freePorts(2);
  const args = ["--port", port, "--bind", "127.0.0.1", "--save", "", "--dir", folderWith(), ...flags];
  if (flags.includes("--cluster-enabled")) args.push("--cluster-port", clusterPort);
  const own = {
    redis: `redis://127.0.0.1:${port}`,
    async start() {
      own.server = start(t, path, args);
      await until(() => /Ready to accept/.test(own.server.output), "Redis is ready");
    },
    async kill() {
      own.server.kill("SIGKILL");
      await once(own.server, "close");
    },
    async call(...command) {
      const client = new Redis(own.redis);
      return client.call(...command).finally(() => client.disconnect());
    },
    /** The keys of the jobs in the default queue. */
    jobs: () => own.call("KEYS", "bull:pulltag:*[0-9]"),
  };
  await own.start();
  return own;
}

async function freePorts(count) {
  const probes = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(probes.map((probe) => once(probe, "listening")));
  const ports = probes.map((probe) => String(probe.address().port));
  await Promise.all(probes.map((probe) => once(probe.close(), "close")));
  return ports;
}
