export const about =
  "XmlTool finds //i[@k='3']/t among siblings, in each of 5 fresh trees; linear time gives a ratio near 10";
export const inputs = () => ["siblings"];

const among = (count) => async () => {
  const { XmlTool } = await import("pulltag/tools");
  const items = Array.from({ length: count }, (_, n) => `<i k="${n % 10}"><t>${n}</t></i>`);
  const parse = () => new XmlTool().parse(`<r>${items.join("")}</r>`);
  const find = (tool) => tool.find("//i[@k='3']/t").size();
  const [warm, ...tools] = Array.from({ length: 6 }, parse);
  for (let seen = 0; seen < 500_000; seen += count) find(warm);
  return () => tools.map(find)[0];
};

export const contenders = { "10,000": among(10_000), "100,000": among(100_000) };
