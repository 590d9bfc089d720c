import { LRUCache } from "lru-cache";
import type { SessionStore } from "../engine-options.ts";
import { labelFor, newCookie, sentCookies, setCookieHeader } from "./session-cookie.ts";

type Session = Map<string, unknown>;

function memorySessions(): SessionStore {
  return new LRUCache<string, Session>({
    maxSize: 10_000,
    sizeCalculation: () => 1,
    ttl: 30 * 60_000,
    updateAgeOnGet: true,
  });
}

export interface OpenSession {
  session: Session;
  /** The `Set-Cookie` header, for a new session. */
  cookie: string | undefined;
  save(): Promise<void>;
}

/** Stores are numbered in the order of their first use, which is the same after a restart. */
const storeNumbers = new WeakMap<SessionStore, number>();
let storeCount = 0;

/** The sessions of one engine. */
export class Sessions {
  private readonly store: SessionStore;
  /** With the port, this distinguishes the engine from others on its host. */
  private readonly identity: string;

  constructor(store: SessionStore | undefined, root = "") {
    this.store = store ?? memorySessions();
    if (!storeNumbers.has(this.store)) storeNumbers.set(this.store, ++storeCount);
    this.identity = `${storeNumbers.get(this.store)} ${root}`;
  }

  /** An id that the store does not know is never adopted, so nobody can choose another visitor's. */
  async open(request: Request): Promise<OpenSession> {
    const sent = sentCookies(request);
    for (const { id } of sent) {
      const known = await this.store.get(id);
      if (known) return this.opened(id, known, undefined);
    }
    const cookie = newCookie(labelFor(`${new URL(request.url).port} ${this.identity}`), sent);
    const opened = this.opened(cookie.id, new Map(), setCookieHeader(cookie, request));
    await opened.save();
    return opened;
  }

  private opened(id: string, session: Session, cookie: string | undefined): OpenSession {
    return { session, cookie, save: async () => void (await this.store.set(id, session)) };
  }
}
