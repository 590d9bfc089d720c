/**
 * Whether a POST request comes from another site. Only hosts are compared, because the scheme differs behind a proxy
 * that terminates TLS. A page on another site cannot set any of these headers.
 */
export function isCrossSite({ headers, url }: Request, origins: readonly string[] = []): boolean {
  const origin = headers.get("origin");
  const fetchSite = headers.get("sec-fetch-site");
  if (origins.some((allowed) => allowed.replace(/\/$/, "").toLowerCase() === origin?.toLowerCase())) return false;
  if (fetchSite !== null) return fetchSite !== "same-origin" && fetchSite !== "none";
  if (origin === null) return false;
  if (!URL.canParse(origin)) return true;
  const { host, protocol } = new URL(origin);
  const own = [headers.get("host") ?? new URL(url).host, headers.get("x-forwarded-host")?.split(",")[0].trim()];
  return !own.some(
    (name) => name && URL.canParse(`${protocol}//${name}`) && new URL(`${protocol}//${name}`).host === host,
  );
}
