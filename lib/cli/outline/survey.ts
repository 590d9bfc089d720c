import { detach } from "../../base/strings.ts";
import { Kind } from "../../parse/kind.ts";
import type { Parser } from "../../parse/parser.ts";
import { drainAsync, pullNodes } from "../../parse/pull.ts";

const MOST_PATHS = 2000;
const MOST_KEYS = 40;
/** Attributes that often tell which field an element is, as in `<field name="id">`. */
const KEY_NAMES = new Set(["name", "key", "k"]);

/** All the elements, or all the attributes, at one path. */
export class Branch {
  count = 0;
  sample = "";
  /** How many of its parents have one. Less than `count` if it repeats. */
  parents = 0;
  readonly children = new Map<string, Branch>();
  readonly attributes = new Map<string, Branch>();
  /** The values of an attribute that may be a key, while they are few. */
  values: Set<string> | undefined = undefined;
  private lastParent = -1;

  constructor(
    readonly name: string,
    readonly parent?: Branch,
  ) {}

  meet(): this {
    const parent = this.parent?.count ?? 0;
    this.count++;
    if (this.lastParent !== parent) this.parents++;
    this.lastParent = parent;
    return this;
  }

  offer(value: string): void {
    if (this.sample === "") this.sample = detach(value.slice(0, 400).trim().replace(/\s+/g, " "));
  }
}

export interface Survey {
  document: Branch;
  /** Whether there were more paths than are kept. */
  isCut: boolean;
}

/** Counts the paths of a document into `survey`, which so keeps what came before a fault. */
export function takeSurvey(parser: Parser, survey: Survey): Promise<void> {
  const { node } = parser;
  const open: (Branch | undefined)[] = [survey.document];
  let paths = 0;
  const branchOf = (parent: Branch, branches: Map<string, Branch>, name: string): Branch | undefined => {
    const known = branches.get(name);
    if (known) return known.meet();
    survey.isCut = ++paths > MOST_PATHS;
    if (survey.isCut) return undefined;
    const made = new Branch(name, parent);
    if (branches === parent.attributes && KEY_NAMES.has(name)) made.values = new Set();
    branches.set(name, made);
    return made.meet();
  };
  return drainAsync(pullNodes(parser), () => {
    const parent = open[node.depth];
    if ((node.kind === Kind.Text || node.kind === Kind.CData) && parent?.sample === "") parent.offer(node.value);
    if (node.kind !== Kind.Element) return;
    const branch = parent && branchOf(parent, parent.children, node.name.text);
    open[node.depth + 1] = branch;
    for (let at = 0; branch && at < node.attributeCount; at++) {
      const attribute = branchOf(branch, branch.attributes, node.attributeName(at).text);
      if (attribute?.sample === "") attribute.offer(node.attributeValue(at));
      if (attribute?.values && attribute.values.add(node.attributeValue(at)).size > MOST_KEYS)
        attribute.values = undefined;
    }
  });
}
