import { BufferedMember } from "../input/buffered-member.ts";
import type { Container } from "../input/chunks.ts";
import type { Document } from "../input/documents.ts";
import type { Batch } from "../output/batches.ts";
import type { PlainObjects } from "../records/plain-object.ts";
import type { Query } from "../records/query.ts";
import { mergeFields, replay } from "./findings.ts";
import { type Outcome, SLOT_SIZE } from "./read-part.ts";
import { portable, type Selection, type Window } from "./selection.ts";
import { ThreadPool } from "./thread-pool.ts";

/** A larger member is streamed in order on the calling thread. */
const LARGEST_MEMBER = 4 * 2 ** 20;
const GROUP_BYTES = 2 ** 20;
const GROUP_MEMBERS = 1000;

/** The reader on the calling thread, which takes over when a worker thread's result cannot be used. */
export interface MemberHost {
  query: Query;
  plain: PlainObjects | undefined;
  window: Window;
  read(document: Document): AsyncGenerator<Batch>;
  noteRead(matched: number, seen: Iterable<string>): void;
  onRead: ((count: number) => void) | undefined;
}

interface Group {
  members: BufferedMember[];
  ahead: Promise<Outcome | undefined>;
  slot: SharedArrayBuffer;
}

/** Extracts small archive members on the calling thread, and sends them in groups to worker threads. */
export class MemberThreads {
  private readonly pool: ThreadPool;
  private readonly freeSlots: SharedArrayBuffer[] = [];
  private readonly groups: Group[] = [];
  private gathered: BufferedMember[] = [];
  private gatheredBytes = 0;
  private isTaking = false;

  constructor(
    private readonly selection: Selection,
    private readonly jobs: number,
  ) {
    this.pool = new ThreadPool(jobs);
  }

  /** The batches of all documents, in order. `undefined` says that an archive is about to be closed. */
  async *batchesOf(documents: AsyncIterable<Document | undefined>, host: MemberHost): AsyncGenerator<Batch> {
    try {
      for await (const document of documents) {
        if (document?.chunks.container && (document.chunks.totalBytes ?? Infinity) <= LARGEST_MEMBER) {
          this.gather(await BufferedMember.of(document.chunks));
          while (this.groups.length > 2 * this.jobs) yield* this.take(host);
        } else {
          yield* this.drain(host);
          if (document && host.window.limit > 0) yield* host.read(document);
        }
        if (host.window.limit === 0) return;
      }
    } catch (error) {
      // After an archive error, the earlier members are still yielded. After an error in a member, later ones are not.
      if (!this.isTaking) yield* this.drain(host);
      throw error;
    }
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private gather(member: BufferedMember): void {
    this.gatheredBytes += member.bytes.length;
    if (this.gathered.push(member) >= GROUP_MEMBERS || this.gatheredBytes >= GROUP_BYTES) this.send();
  }

  private send(): void {
    const { gathered: members, selection } = this;
    const slot = this.freeSlots.pop() ?? new SharedArrayBuffer(SLOT_SIZE);
    const task = {
      members: members.map(({ name, bytes }) => ({ name, bytes })),
      selection: { ...selection, options: portable(selection.options) },
      slot,
    };
    const isIntact = members.every(({ failure }) => !failure);
    this.groups.push({ members, slot, ahead: isIntact ? this.pool.run(task) : Promise.resolve(undefined) });
    this.gathered = [];
    this.gatheredBytes = 0;
  }

  private async *drain(host: MemberHost): AsyncGenerator<Batch> {
    if (this.gathered.length > 0) this.send();
    while (this.groups.length > 0) yield* this.take(host);
  }

  private async *take(host: MemberHost): AsyncGenerator<Batch> {
    const { members, ahead, slot } = this.groups.shift() as Group;
    const { window } = host;
    const { options } = this.selection;
    const outcome = await ahead;
    this.isTaking = true;
    // A warning may only mean that the thread could not reach a DTD in the archive.
    if (outcome?.warnings.length === 0 && window.offset === 0 && outcome.batch.count < window.limit) {
      replay(outcome, host.plain?.shapes, members[0].name, options.onWarning);
      mergeFields(outcome, host.query);
      if (outcome.batch.count > 0) yield outcome.batch;
      host.noteRead(outcome.batch.count, outcome.seen);
      host.onRead?.(members.length);
      options.onProgress?.((members[0].container as Container).progress());
    } else for (const chunks of members) if (window.limit > 0) yield* host.read({ chunks, options });
    this.isTaking = false;
    this.freeSlots.push(slot);
  }
}
