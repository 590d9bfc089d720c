export const about = "import a package in a new process";
export const inputs = () => ["import"];

const importing = (name) => async () => async () => void (await import(name));

export const contenders = Object.fromEntries(
  ["pulltag", "pulltag/pages", "saxes"].map((name) => [name, importing(name)]),
);
