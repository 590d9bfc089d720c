import { after } from "node:test";
import { type Browser, chromium } from "playwright-core";
import { needing, RUNS_ALL, slow } from "./world.ts";

const { path, options } = RUNS_ALL ? needing("chromium", "chromium-browser", "google-chrome") : { options: slow };

export const withBrowser = options;

let launching: Promise<Browser> | undefined;
after(async () => (await launching)?.close());

/** The tests of a process share one browser. Each page has its own context, so no cookie or cache is shared. */
export async function openPage(t) {
  const args = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  launching ??= chromium.launch({ executablePath: path, args });
  const page = await (await launching).newPage();
  t.after(() => page.close());
  return page;
}
