import { XmlError } from "../../base/errors.ts";
import { ignore } from "../../base/maybe-promise.ts";
import { Refusal } from "./status.ts";

/** A form that the host has parsed already. */
export type ParsedForm = FormData | URLSearchParams | Readonly<Record<string, unknown>>;

type Pairs = [string, string][];

const FORM_TYPES = /^(application\/x-www-form-urlencoded|multipart\/form-data)\b/i;

/** Undoes the nesting that some parsers make of `a[b]=1`. Uploaded files are left out. */
function flatten(name: string, value: unknown): Pairs {
  if (Array.isArray(value)) return value.flatMap((item) => flatten(name, item));
  if (value === null || value === undefined || value instanceof Blob) return [];
  if (typeof value !== "object") return [[name, String(value)]];
  return Object.entries(value).flatMap(([key, inner]) => flatten(`${name}[${key}]`, inner));
}

function pairsOf(form: ParsedForm): Pairs {
  const entries = Symbol.iterator in form ? [...(form as Iterable<[string, unknown]>)] : Object.entries(form);
  return entries.flatMap(([name, value]) => flatten(name, value));
}

/** @internal Whether a request has a body that is not a form. All its fields would otherwise appear empty. */
export function hasOtherBody({ headers }: Request, fields: Pairs): boolean {
  const type = headers.get("content-type");
  return fields.length === 0 && (type === null ? Number(headers.get("content-length")) > 0 : !FORM_TYPES.test(type));
}

/** @internal The same request with its form unread, for tools. */
export function withForm(request: Request, fields: Pairs): Request {
  const { url, method, signal } = request;
  if (fields.length === 0 || method === "GET" || method === "HEAD") return request;
  const headers = new Headers(request.headers);
  for (const name of ["content-type", "content-length"]) headers.delete(name);
  return new Request(url, { method, headers, signal, body: new URLSearchParams(fields) });
}

/** @internal The fields of a posted form. */
export async function readForm(request: Request, parsed: ParsedForm | undefined, maxBytes: number): Promise<Pairs> {
  if (parsed) return pairsOf(parsed);
  const type = request.headers.get("content-type") ?? "";
  if (!FORM_TYPES.test(type)) return [];
  if (request.bodyUsed) {
    throw new XmlError(
      "BAD_CALL",
      "The request's body has already been read. Pass the parsed form: engine.fetch(request, { form }).",
    );
  }
  const tooLarge = new Refusal(413, `a form may have ${maxBytes} bytes at most.`);
  if (Number(request.headers.get("content-length")) > maxBytes) throw tooLarge;
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  const reader = request.body?.getReader();
  try {
    for (let size = 0, next = await reader?.read(); next && !next.done; next = await reader?.read()) {
      size += next.value.length;
      if (size > maxBytes) throw tooLarge;
      chunks.push(next.value);
    }
    return pairsOf(await new Response(new Blob(chunks), { headers: { "content-type": type } }).formData());
  } catch (error) {
    reader?.cancel().catch(ignore);
    throw error instanceof Refusal ? error : new Refusal(400, "the form cannot be read.");
  }
}
