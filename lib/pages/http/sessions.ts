import { LRUCache } from "lru-cache";
import type { SessionStore } from "../engine-options.ts";

const COOKIE = "pulltag.session";
const OWN_COOKIE = /(?:^|;\s*)pulltag\.session=([\w-]{36})(?:;|$)/;

export function memorySessions(): SessionStore {
  return new LRUCache<string, Map<string, unknown>>({
    maxSize: 10_000,
    sizeCalculation: () => 1,
    ttl: 30 * 60_000,
    updateAgeOnGet: true,
  });
}

export interface OpenSession {
  session: Map<string, unknown>;
  /** The `Set-Cookie` header, for a new session. */
  cookie: string | undefined;
  save(): Promise<void>;
}

/** An id that the store does not know is never adopted, so nobody can choose another visitor's. */
export async function openSession(store: SessionStore, { headers, url }: Request): Promise<OpenSession> {
  const sent = OWN_COOKIE.exec(headers.get("cookie") ?? "")?.[1];
  const known = sent === undefined ? undefined : await store.get(sent);
  const id = known ? (sent as string) : crypto.randomUUID();
  const session = known ?? new Map<string, unknown>();
  const save = async (): Promise<void> => void (await store.set(id, session));
  if (known) return { session, cookie: undefined, save };
  await save();
  const isSecure = url.startsWith("https:") || headers.get("x-forwarded-proto") === "https";
  return { session, cookie: `${COOKIE}=${id}; Path=/; HttpOnly; SameSite=Lax${isSecure ? "; Secure" : ""}`, save };
}
