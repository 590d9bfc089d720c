import { createServer, type Server } from "node:http";
import { Handler } from "../../pages/http/handler.ts";
import { nodeListener } from "../../pages/http/node.ts";
import { Site } from "../../pages/site.ts";
import { siteOptions } from "../site-folder.ts";
import { assetAt, folderRedirect, pagesAt } from "./assets.ts";
import { errorPage, indexPage } from "./own-pages.ts";

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[?::1\]?)$/;

export async function siteServer(folder: string, host: string): Promise<Server> {
  const options = await siteOptions(folder);
  const { root } = options;
  // An excerpt reveals page source, so it is shown only to local clients, and never for a proxied request.
  const isLocal = ({ url, headers }: Request): boolean =>
    LOOPBACK.test(host) &&
    LOOPBACK.test(new URL(url).hostname) &&
    !headers.has("x-forwarded-for") &&
    !headers.has("forwarded");
  const handler = new Handler(new Site(options), (error, request) =>
    isLocal(request) ? errorPage(error, root) : undefined,
  );
  const listener = nodeListener(async (exchange) => {
    const { request, pathname } = exchange;
    const response = await handler.handle(exchange);
    if (response || (request.method !== "GET" && request.method !== "HEAD")) return response;
    const asset = assetAt(root, pathname, request);
    const names = asset ? undefined : pagesAt(root, pathname);
    return asset ?? (names ? indexPage(names) : folderRedirect(root, pathname));
  });
  return createServer((incoming, outgoing) => {
    listener(incoming, outgoing).catch((error) => {
      options.logger?.error(`${incoming.url}: ${error.message}`, error);
      outgoing.destroy();
    });
  });
}
