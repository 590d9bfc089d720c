import type { WantedElements } from "../parse/fast/fast-path.ts";
import { NameMap } from "../parse/fast/name-map.ts";
import type { Piece } from "../parse/fast/piece.ts";
import { Column, Flag } from "../parse/fast/wasm/layout.ts";
import { Kind } from "../parse/kind.ts";
import type { Parser } from "../parse/parser.ts";
import type { Plan } from "../path/plan.ts";
import type { Attributed, AttributePredicate } from "../path/predicates.ts";
import { MAX_NAMES } from "./no-match.ts";

const localPart = (name: string): string => name.slice(name.indexOf(":") + 1);

/** A start tag on a tape. */
class TapeTag implements Attributed {
  piece = undefined as unknown as Piece;
  entry = 0;

  attr(name: string): string | null {
    const { piece } = this;
    const { tape, names } = piece;
    let { entry } = this;
    for (let left = (tape[entry] >> Flag.CountShift) & Flag.CountMask; left > 0; left--) {
      entry += Column.Size;
      if (names[tape[entry] >>> Flag.NameShift].text === name) return piece.value(entry);
    }
    return null;
  }
}

/** Skips the parts of a document that cannot affect what a path matches. */
export class Candidates implements WantedElements {
  /** The names seen before the first match, for suggestions if nothing matches. */
  readonly seen = new Set<string>();
  /** Whether a warning that nothing matches may need more names than `seen` has. */
  private needsNames = true;
  /** `undefined` if any name may matter. */
  private readonly names: NameMap<boolean> | undefined;
  private readonly test: AttributePredicate | undefined;
  private readonly tag = new TapeTag();

  /** With `skipsFailures`, an element whose attributes fail the path's last step is skipped too. */
  constructor(
    private readonly parser: Parser,
    private readonly plan: Plan,
    skipsFailures: boolean,
  ) {
    const { countsPositions, names, lastNames, routes, attributeTest } = plan;
    const wanted = new Set(countsPositions ? names.map(localPart) : lastNames);
    this.names = wanted.has("*") ? undefined : new NameMap(({ text }) => wanted.has(localPart(text)));
    this.test = skipsFailures && !countsPositions && routes.length === 1 ? attributeTest : undefined;
  }

  /** Call this for each start tag that is read before the first match. */
  noteName(name: string): void {
    const { seen } = this;
    if (seen.size >= MAX_NAMES || seen.has(name)) return;
    seen.add(name);
    this.needsNames = this.plan.names.some((one) => one !== "*" && !seen.has(one));
  }

  /** Moves the parser past the following siblings that have no candidate in them. */
  skip(hasMatched: boolean): void {
    if (this.names !== undefined && (hasMatched || !this.needsNames)) this.parser.fast?.skipUnwanted(this);
  }

  firstFrom(piece: Piece, from: number): number {
    const { tape, used } = piece;
    const { tag, test } = this;
    const isWanted = (this.names as NameMap<boolean>).all(piece.vocabulary);
    tag.piece = piece;
    let entry = from;
    for (; entry < used; entry += Column.Size) {
      const type = tape[entry];
      if ((type & Flag.KindMask) !== Kind.Element || !isWanted[type >>> Flag.NameShift]) continue;
      tag.entry = entry;
      if (test === undefined || test(tag)) break;
    }
    return entry;
  }
}
