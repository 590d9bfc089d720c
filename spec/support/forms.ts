import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Engine } from "../../lib/pages/index.ts";
import { folderWith, recordingLogger } from "./world.ts";

export const resource = (id, file, node, mode = "") =>
  `<fp:resource id="${id}"><fp:resource-file>${file}</fp:resource-file><fp:resource-node>${node}</fp:resource-node><fp:default-mode>${mode}</fp:default-mode></fp:resource>`;

export const write = (select, body = "${param.v}", more = "") =>
  `<fp:write to="r" select="${select}" ${more}>${body}</fp:write>`;

/** A site with one page and its data, and ways to ask for the page and to look at the files. */
export function formSite(page, files, options = {}) {
  const root = folderWith({ "index.jsp": page, ...files });
  const logger = recordingLogger();
  const engine = new Engine({ root, logger, ...options });
  async function ask(init, query = "") {
    const response = await engine.fetch(new Request(`http://site.test/?${query}`, init));
    return { status: response.status, location: response.headers.get("location"), text: await response.text() };
  }
  return {
    root,
    logger,
    get: (query) => ask({}, query),
    post: (fields = {}, headers = {}) => ask({ method: "POST", body: new URLSearchParams(fields), headers }),
    read: (name = "d.xml") => readFileSync(join(root, name), "utf8"),
    names: () => readdirSync(root).sort(),
  };
}
