import { chromium } from "playwright-core";
import { needing } from "./world.ts";

const { path, options } = needing("chromium", "chromium-browser", "google-chrome");

export const withBrowser = options;

export async function openPage(t) {
  const args = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  const browser = await chromium.launch({ executablePath: path, args });
  t.after(() => browser.close());
  return browser.newPage();
}
