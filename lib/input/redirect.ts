/** `Headers` returns one character for each byte. Bytes that are not valid UTF-8 are left as Latin-1. */
function decodeHeader(value: string): string {
  try {
    return decodeURIComponent(value.replace(/[%\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`));
  } catch {
    return value;
  }
}

/** The URL that a `Location` header names. It inherits the user and password of `from` only on the same origin. */
export function redirectTarget(location: string, from: URL): URL {
  const target = new URL(decodeHeader(location), from);
  if (target.origin !== from.origin || target.username !== "" || target.password !== "") return target;
  return Object.assign(target, { username: from.username, password: from.password });
}
