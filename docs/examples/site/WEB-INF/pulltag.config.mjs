import { cpSync } from "node:fs";
import { XmlSearchTool } from "pulltag/tools";

// The forms edit copies of the data files. Delete WEB-INF/work to reset the data.
for (const name of ["seeds.xml", "guests.xml"]) {
  cpSync(new URL(name, import.meta.url), new URL(`work/${name}`, import.meta.url), { force: false });
}

export default {
  tools: [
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
