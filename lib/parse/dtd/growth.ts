import type { DocumentState } from "../document.ts";

const FREE_CHARACTERS = 2 ** 20;

/** Counts the characters that entities and attribute defaults add to a document. */
export class Growth {
  added = 0;
  private externalInput = 0;

  constructor(private readonly document: DocumentState) {}

  /** External DTDs and entities count as input. */
  addInput(characters: number): void {
    this.externalInput += characters;
  }

  /** Throws if adding this many characters at this offset would exceed `limits.entityGrowth`. */
  check(characters: number, offset: number): void {
    const allowed = FREE_CHARACTERS + this.document.limits.entityGrowth * (offset + this.externalInput + 1);
    if (this.added + characters > allowed) throw this.document.limitError("entityGrowth", offset);
  }

  charge(characters: number, offset: number): void {
    this.check(characters, offset);
    this.added += characters;
  }
}
