// Draws docs/speed.svg from the first table of the `command` suite and that of the `fields` suite:
//   npm run build:chart -- command.json fields.json
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";

/** For each suite: its title, and the label of each row that is drawn. Other programs are gray. */
const SUITES = {
  command: {
    title: "The command, including its start",
    own: {
      check: "check",
      "fields as CSV": "select three fields as CSV",
      "--plain": "select --plain",
      "--auto-fields as CSV": "select --auto-fields as CSV",
      "tables as Parquet": "tables to Parquet",
      "tables as SQLite": "tables to SQLite",
      "check, no fast path": "check --no-fast-path",
    },
    others: { peer: "Rust's quick-xml, only reading" },
  },
  fields: {
    title: "Three fields from each record",
    own: { pulltag: "pulltag's records()" },
    others: { saxes: "saxes with custom handlers", xmlstarlet: "xmlstarlet", "fast-xml-parser": "fast-xml-parser" },
  },
};
const [WIDTH, LEFT, LONGEST, HEADING, ROW] = [700, 230, 380, 44, 26];

function groupIn(file) {
  const [{ suite, input, size, rows }] = JSON.parse(readFileSync(resolve(process.env.INIT_CWD ?? ".", file), "utf8"));
  const { title, own, others } = SUITES[suite];
  const bars = Object.entries({ ...own, ...others })
    .filter(([name]) => name in rows)
    .map(([name, label]) => ({ label, speed: rows[name]["MB/s"], isOwn: name in own }))
    .sort((a, b) => b.speed - a.speed);
  return { title: `${title}: ${input}, ${Math.round(size / 1e6)} MB`, bars };
}

const groups = process.argv.slice(2).map(groupIn);
const fastest = Math.max(...groups.map(({ bars }) => bars[0].speed));
const shapes = [];
let y = 0;
for (const { title, bars } of groups) {
  shapes.push(`<text x="16" y="${y + 30}" font-size="15" font-weight="bold">${title}</text>`);
  y += HEADING;
  for (const { label, speed, isOwn } of bars) {
    const length = Math.round((LONGEST * speed) / fastest);
    shapes.push(
      `<text x="${LEFT - 10}" y="${y + 14}" text-anchor="end">${label}</text>`,
      `<rect x="${LEFT}" y="${y}" width="${length}" height="18" rx="2" fill="${isOwn ? "#0f6e84" : "#a9b4bd"}"/>`,
      `<text x="${LEFT + length + 8}" y="${y + 14}">${speed} MB/s</text>`,
    );
    y += ROW;
  }
}

const summary = groups.flatMap(({ bars }) => bars.map(({ label, speed }) => `${label} ${speed} MB/s`)).join("; ");
const chart = `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + 10}" role="img" font-family="sans-serif" font-size="13" fill="#1f2328">
  <title>${summary}</title>
  <rect width="${WIDTH}" height="${y + 10}" rx="6" fill="#fff"/>
  ${shapes.join("\n  ")}
</svg>
`;
writeFileSync(new URL("../docs/speed.svg", import.meta.url), chart);
