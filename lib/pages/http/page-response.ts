import type { Form } from "../../tags/fp/form.ts";
import { isServerError } from "../run.ts";
import type { Visit } from "../visit.ts";

function failureOf(form: Form | undefined): number | undefined {
  if (!form?.isPost || form.errorDetails.length === 0) return undefined;
  if (form.errorDetails.some(({ error }) => isServerError(error))) return 500;
  return form.hasConflict ? 409 : 422;
}

/** The status of a page that has run or started to run. A failed form submission never gets a success status. */
export function statusOf({ form, location, response }: Visit, hostStatus = 200): number {
  if (!form?.errorDetails.length) {
    if (location !== undefined) return 302;
    if (form?.redirect !== undefined) return 303;
  }
  const failure = failureOf(form);
  const own = response.status;
  return own !== undefined && (failure === undefined || own >= 400) ? own : (failure ?? hostStatus);
}

const redirectOf = ({ form, location }: Visit): string | undefined =>
  form?.errorDetails.length ? undefined : (location ?? form?.redirect);

export function hasBody(visit: Visit, status: number): boolean {
  return visit.request?.method !== "HEAD" && redirectOf(visit) === undefined && ![204, 205, 304].includes(status);
}

/** Adds what the page has set to the engine's own headers. */
export function withPageHeaders(headers: Headers, visit: Visit): Headers {
  for (const [name, value] of visit.response.headers) {
    if (name === "set-cookie") headers.append(name, value);
    else headers.set(name, value);
  }
  const location = redirectOf(visit);
  if (location !== undefined) headers.set("location", location);
  return headers;
}
