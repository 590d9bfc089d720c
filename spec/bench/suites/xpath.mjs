export const about = "XPath in an XmlTool among siblings, in each of 3 fresh trees; linear time gives a ratio near 10";

const sizeOf = (path) => (tool) => tool.find(path).size();
const fromEach = (ask) => (tool) => [...tool.i].filter(ask).length;

// The names hold no "/", since an input is printed as a file's name.
const WORK = {
  "a test on an attribute": sizeOf("//i[@k='3']/t"),
  "count()": (tool) => tool.find("count(//i)").text,
  "last()": sizeOf("//i[last()]"),
  "the parent of all": sizeOf("//i/.."),
  "following-sibling::i[1] of each": fromEach((item) => item.get("following-sibling::i[1]")),
  "preceding-sibling::i[1] of each": fromEach((item) => item.get("preceding-sibling::i[1]")),
  "nodePath of each": fromEach((item) => item.nodePath),
};

export const inputs = () => Object.keys(WORK);

const among = (count) => async (input) => {
  const { XmlTool } = await import("pulltag/tools");
  const items = Array.from({ length: count }, (_, n) => `<i k="${n % 10}"><t>${n}</t></i>`);
  const parse = () => new XmlTool().parse(`<r>${items.join("")}</r>`);
  const work = WORK[input];
  const [warm, ...tools] = Array.from({ length: 4 }, parse);
  for (let seen = 0; seen < 200_000; seen += count) work(warm);
  return () => tools.map(work)[0];
};

export const contenders = { "10,000": among(10_000), "100,000": among(100_000) };
