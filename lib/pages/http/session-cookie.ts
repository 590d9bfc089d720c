/**
 * Browsers send a cookie to every path and port of a host, so engines there see each other's. An id therefore starts
 * with a label of the engine that made it. The first engine uses `pulltag.session`, and others `pulltag.session.LABEL`.
 */
const NAME = "pulltag.session";
const SESSION_COOKIE = /^(pulltag\.session(?:\.[\da-f]{6})?)=([\w-]{36})$/;
/** A UUID of version 8, which RFC 9562 leaves to applications. */
const LABELLED_ID = /^([\da-f]{6})[\da-f]{2}-[\da-f]{4}-8/;
/** Bounds the cookies that a browser collects, and the calls of the store for one request. */
const MAX_COOKIES = 16;

export interface SessionCookie {
  name: string;
  id: string;
}

/** Six hexadecimal digits of the FNV-1a hash. A label is not secret, and grants no access. */
export function labelFor(identity: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < identity.length; at++) hash = Math.imul(hash ^ identity.charCodeAt(at), 0x01000193);
  return ((hash ^ (hash >>> 24)) & 0xffffff).toString(16).padStart(6, "0");
}

/** The session cookies of a request, with those of the plain name first. */
export function sentCookies({ headers }: Request): SessionCookie[] {
  return (headers.get("cookie") ?? "")
    .split(";")
    .flatMap((pair) => {
      const [, name, id] = SESSION_COOKIE.exec(pair.trim()) ?? [];
      return name === undefined ? [] : [{ name, id }];
    })
    .sort((first, second) => first.name.length - second.name.length)
    .slice(0, MAX_COOKIES);
}

/** A cookie with 98 random bits, under a name that does not replace another engine's. */
export function newCookie(label: string, sent: readonly SessionCookie[]): SessionCookie {
  const random = crypto.randomUUID();
  const id = `${label}${random.slice(label.length, 14)}8${random.slice(15)}`;
  const ownName = `${NAME}.${label}`;
  const isTaken = sent.some(({ name, id }) => name === NAME && (LABELLED_ID.exec(id)?.[1] ?? label) !== label);
  const usesOwnName = sent.some(({ name }) => name === ownName) || (isTaken && sent.length < MAX_COOKIES);
  return { name: usesOwnName ? ownName : NAME, id };
}

/** Each proxy appends to `X-Forwarded-Proto`, so the first value is the client's. */
function isSecure({ url, headers }: Request): boolean {
  return url.startsWith("https:") || headers.get("x-forwarded-proto")?.split(",")[0].trim().toLowerCase() === "https";
}

export function setCookieHeader({ name, id }: SessionCookie, request: Request): string {
  return `${name}=${id}; Path=/; HttpOnly; SameSite=Lax${isSecure(request) ? "; Secure" : ""}`;
}
