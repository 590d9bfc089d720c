export const SAFE_HEADERS = { "x-content-type-options": "nosniff" };

const TEXTS = {
  400: "Bad Request",
  403: "Forbidden",
  404: "Not Found",
  413: "Content Too Large",
  415: "Unsupported Media Type",
  500: "Internal Server Error",
};

export function redirectTo(location: string): Response {
  return new Response(null, { status: 308, headers: { location } });
}

/** Sends `/folder` on to `/folder/`, where relative links work. */
export function redirectToFolder(pathname: string, search = ""): Response {
  return redirectTo(`./${pathname.split("/").at(-1)}/${search}`);
}

/** Ends a request with an error status and a message that is safe to show to the visitor. */
export class Refusal extends Error {
  constructor(
    readonly status: keyof typeof TEXTS,
    detail = "",
  ) {
    super(`${status} ${TEXTS[status]}${detail && `: ${detail}`}`);
  }

  toResponse(): Response {
    const headers = { ...SAFE_HEADERS, "content-type": "text/plain; charset=utf-8" };
    return new Response(`${this.message}\n`, { status: this.status, headers });
  }
}
