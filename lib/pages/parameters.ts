import { brief } from "../base/excerpt.ts";
import { dictionary } from "../base/strings.ts";
import type { NestedForm } from "./http/nested-form.ts";

type Pairs = Iterable<[string, string]>;

export interface ParameterSources {
  /** From the query of a `c:import` or an error page. These come first. */
  added?: Pairs;
  query?: Pairs;
  posted?: Pairs;
  /** The posted form, if the host's parser may have changed its names. */
  nested?: NestedForm;
  /** Whether a posted field hides a query parameter of its name, as it must where a form is saved. */
  prefersPosted?: boolean;
}

/** Reports how the host's body parser changed a field. `isLost` means that the value is unknown, not just ambiguous. */
type Report = (message: string, isLost: boolean) => void;

const PARSER_ADVICE = "Mount the engine before the body parser, or use express.urlencoded({ extended: false }).";

function grouped(pairs: Pairs): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const [name, value] of pairs) {
    const values = groups.get(name);
    if (values) values.push(value);
    else groups.set(name, [value]);
  }
  return groups;
}

/** The query and the posted form of a request, as `param` and `paramValues` give them. */
export class Parameters {
  readonly first: Record<string, string>;
  readonly every: Record<string, string[]>;
  private readonly query: Map<string, string[]>;
  private readonly posted: Map<string, string[]>;
  private readonly added: Map<string, string[]>;

  constructor(
    private readonly sources: ParameterSources,
    private readonly report: Report,
    /** The posted values that the page has read, by name. */
    private readonly read = new Map<string, string[]>(),
  ) {
    this.added = grouped(sources.added ?? []);
    this.query = grouped(sources.query ?? []);
    this.posted = grouped(sources.posted ?? []);
    const [first, every] = [dictionary<string>(), dictionary<string[]>()];
    for (const name of new Set([...this.added.keys(), ...this.query.keys(), ...this.posted.keys()])) {
      every[name] = this.merged(name, this.posted.get(name) ?? []);
      first[name] = every[name][0];
    }
    const isWatched = sources.nested !== undefined || (sources.prefersPosted && this.query.size > 0);
    this.first = isWatched ? this.watched(first, (values) => values[0]) : first;
    this.every = isWatched ? this.watched(every, (values) => values) : every;
  }

  withAdded(added: Pairs): Parameters {
    return new Parameters(
      { ...this.sources, added: [...added, ...(this.sources.added ?? [])] },
      this.report,
      this.read,
    );
  }

  withQueryFirst(): Parameters {
    const hidesQuery = this.sources.prefersPosted && [...this.query.keys()].some((name) => this.posted.has(name));
    return hidesQuery ? new Parameters({ ...this.sources, prefersPosted: false }, this.report) : this;
  }

  /** The name of a field that the page has read, whose posted value passes `isUsed` and differs from the query's. */
  conflict(isUsed: (value: string) => boolean): string | undefined {
    if (!this.sources.prefersPosted) return undefined;
    for (const [name, [value]] of this.read) {
      if ((this.query.get(name)?.[0] ?? value) !== value && isUsed(value)) return name;
    }
    return undefined;
  }

  private merged(name: string, posted: string[]): string[] {
    const query = this.sources.prefersPosted && posted.length > 0 ? undefined : this.query.get(name);
    return [...(this.added.get(name) ?? []), ...(query ?? []), ...posted];
  }

  /** Recovered names can be read but are not enumerable, so a loop over `param` sees each value once. */
  private watched<T>(listed: Record<string, T>, pick: (values: string[]) => T): Record<string, T> {
    return new Proxy(listed, {
      get: (_, name) => {
        const values = typeof name === "string" ? this.merged(name, this.readPosted(name)) : [];
        return values.length > 0 ? pick(values) : undefined;
      },
    });
  }

  private readPosted(name: string): string[] {
    const { nested } = this.sources;
    const values = this.posted.get(name) ?? (nested ? nested.valuesOf(name) : []);
    if (values === undefined && !this.query.has(name))
      this.report(`The field "${brief(name)}" cannot be recovered from the parsed body. ${PARSER_ADVICE}`, true);
    if (!values?.length) return [];
    this.read.set(name, values);
    const plain = name.replace(/\[\]$/, "");
    if (nested && this.read.has(plain) && this.read.has(`${plain}[]`))
      this.report(
        `The body parser merges the fields "${brief(plain)}" and "${brief(plain)}[]". ${PARSER_ADVICE}`,
        false,
      );
    return values;
  }
}
