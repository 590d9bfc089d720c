// Draws docs/speed.svg from the first table in the benchmark's output:
//   npm run bench -- --suite fields --json fields.json FILE && npm run build:chart -- fields.json
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";

const [{ input, size, rows }] = JSON.parse(readFileSync(resolve(process.env.INIT_CWD ?? ".", process.argv[2]), "utf8"));
const bars = Object.entries(rows)
  .map(([name, row]) => ({ name, speed: row["MB/s"] }))
  .sort((a, b) => b.speed - a.speed);

const [WIDTH, LEFT, LONGEST, TOP, ROW] = [640, 140, 400, 62, 32];
const title = "Extracting three fields from each record";
const subtitle = `${input}, ${Math.round(size / 1e6)} MB, one thread. Longer is faster.`;
const height = TOP + ROW * bars.length + 10;

function draw({ name, speed }, index) {
  const y = TOP + ROW * index;
  const length = Math.round((LONGEST * speed) / bars[0].speed);
  return `  <text x="${LEFT - 10}" y="${y + 16}" text-anchor="end">${name}</text>
  <rect x="${LEFT}" y="${y}" width="${length}" height="22" rx="2" fill="${name === "pulltag" ? "#0f6e84" : "#a9b4bd"}"/>
  <text x="${LEFT + length + 8}" y="${y + 16}">${speed} MB/s</text>`;
}

const chart = `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" role="img" font-family="sans-serif" font-size="14" fill="#1f2328">
  <title>${title}: ${bars.map(({ name, speed }) => `${name} ${speed} MB/s`).join(", ")}</title>
  <rect width="${WIDTH}" height="${height}" rx="6" fill="#fff"/>
  <text x="16" y="26" font-size="16" font-weight="bold">${title}</text>
  <text x="16" y="46" font-size="13" fill="#59636e">${subtitle}</text>
${bars.map(draw).join("\n")}
</svg>
`;
writeFileSync(new URL("../docs/speed.svg", import.meta.url), chart);
