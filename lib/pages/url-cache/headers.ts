const HOUR = 60 * 60 * 1000;

/** The headers of a request that asks whether this response has changed. */
export function conditionsOf(headers: Headers): Record<string, string> {
  const [tag, modified] = [headers.get("etag"), headers.get("last-modified")];
  return { ...(tag && { "if-none-match": tag }), ...(modified && { "if-modified-since": modified }) };
}

export function isPrivate(headers: Headers): boolean {
  return (
    /(^|,)\s*(no-store|private)\b/i.test(headers.get("cache-control") ?? "") ||
    /(^|,)\s*(authorization|cookie|\*)\s*(,|$)/i.test(headers.get("vary") ?? "")
  );
}

export function isHtml(headers: Headers): boolean {
  return /^text\/html\s*(;|$)/i.test(headers.get("content-type") ?? "");
}

/** The pause that the host asks for in milliseconds, up to an hour. The header has either seconds or a date. */
export function retryDelayOf(headers: Headers | undefined): number {
  const value = headers?.get("retry-after") ?? "";
  const delay = /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now();
  return Math.min(delay || 0, HOUR);
}

/** How long to send no requests to a host that says it is busy, or 0 for any other response. */
export function pauseOf({ status, headers }: Response, maxAge: number): number {
  if (status !== 429 && status !== 503) return 0;
  return status === 429 && !headers.has("retry-after") ? Math.min(maxAge, HOUR) : retryDelayOf(headers);
}
