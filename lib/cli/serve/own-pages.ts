import { messageOf, XmlError } from "../../base/errors.ts";
import { SAFE_HEADERS } from "../../pages/http/status.ts";
import { type Fragment, html } from "../../render/fragment.ts";
import { renderToStream } from "../../render/render.ts";

function page(status: number, title: string, content: Fragment): Response {
  const whole = html`<!doctype html>
<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>
  :root { color-scheme: light dark }
  body { font: 17px/1.5 system-ui, sans-serif; max-width: 48rem; margin: 3rem auto; padding: 0 1rem }
  pre { background: #8882; padding: 1rem; border-radius: .4rem; overflow-x: auto }
</style>
<h1>${title}</h1>
${content}
`;
  return new Response(renderToStream(whole), {
    status,
    headers: { ...SAFE_HEADERS, "content-type": "text/html; charset=utf-8" },
  });
}

export function indexPage(names: string[]): Response {
  const links = names.map(
    (name) => html`<li><a href="./${encodeURIComponent(name).replace(/%2F$/, "/")}">${name}</a></li>`,
  );
  return page(
    200,
    "Pages",
    names.length > 0 ? html`<ul>${links}</ul>` : html`<p>This folder has no pages yet. Add an index.jsp.</p>`,
  );
}

export function errorPage(error: unknown, root: string): Response {
  const hidden = (text: string): string => text.replaceAll(root, "");
  if (!(error instanceof XmlError)) return page(500, "The page failed", html`<p>${hidden(messageOf(error))}</p>`);
  const { source, line, column, reason, excerpt } = error;
  const place = hidden([source, line, column].filter(Boolean).join(":"));
  return page(
    500,
    "The page failed",
    html`<p><b>${place}</b></p><p>${hidden(reason)}</p>${excerpt && html`<pre>${excerpt}</pre>`}`,
  );
}
