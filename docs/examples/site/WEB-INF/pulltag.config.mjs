import { cpSync } from "node:fs";
import { indexRecords } from "pulltag";
import { XmlSearchTool } from "pulltag/tools";

// The forms edit copies of the data files. Delete WEB-INF/work to reset the data.
for (const name of ["seeds.xml", "guests.xml"]) {
  cpSync(new URL(name, import.meta.url), new URL(`work/${name}`, import.meta.url), { force: false });
}

// Built once, at start-up. After a form has changed the file, the next call indexes it again.
const index = await indexRecords(new URL("work/seeds.xml", import.meta.url), "seed", { key: "@id" });

/** Gives pages the index. */
class SeedsTool {
  get(id) {
    return index.get(id);
  }
  slice(start, end) {
    return index.slice(start, end);
  }
  get size() {
    return index.size;
  }
}

export default {
  tools: [
    { tool: SeedsTool, key: "seeds", scope: "application" },
    {
      tool: XmlSearchTool,
      key: "search",
      properties: {
        file: "WEB-INF/work/seeds.xml",
        select: "seed",
        fields: {
          id: "@id",
          colour: "@colour",
          title: "title",
          latin: "latin",
          group: "group",
          price: "price",
          tags: ["tag"],
        },
        searchFields: ["title", "latin", "group", "tags"],
        itemsPerPage: 6,
        slipSize: 5,
      },
    },
  ],
};
