import { XmlError } from "../base/errors.ts";
import { type ExpectedFiles, Restart } from "../edit/transaction.ts";
import { isMarkup } from "../render/context.ts";
import { compile } from "../render/layout.ts";
import { Output } from "../render/output.ts";
import { PageState } from "../render/page.ts";
import { scopeOf, type Variables, type Work } from "../render/render.ts";
import { PageEnd } from "../tags/core/response.ts";
import { flagErrors } from "../tags/fp/flag-errors.ts";
import { attachForm, Form } from "../tags/fp/form.ts";
import type { CompiledPage } from "./compiler.ts";
import type { Visit } from "./visit.ts";

export function pageWork(page: CompiledPage, visit: Visit, variables: Variables | undefined): Work {
  return async (output) => {
    const state = new PageState(output, scopeOf(variables), visit.request, visit);
    visit.begin(page.name);
    if (visit.form) attachForm(state, visit.form);
    try {
      await compile(page.fragment, page.context)(state);
    } catch (error) {
      if (!(error instanceof PageEnd)) throw error;
      visit.location = error.location;
    }
  };
}

async function save(form: Form): Promise<void> {
  try {
    if (form.errors.length === 0) await form.transaction.commit();
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    form.flag(error);
  }
}

/**
 * Renders a page that has form tags into memory, saves its edits, and flags its errors. It is not canceled when the
 * client disconnects, because it holds locks and a submission that has arrived should be saved.
 */
export async function runForm(
  page: CompiledPage,
  visit: Visit,
  variables: Variables | undefined,
): Promise<{ text: string; form: Form }> {
  for (const expected: ExpectedFiles = new Map(); ; ) {
    const form = new Form(visit.request?.method ?? "GET", expected);
    const output = new Output(undefined);
    visit.form = form;
    try {
      await pageWork(page, visit, variables)(output);
      await save(form);
      output.batch = await form.versions.fillIn(output.batch, form.errors.length === 0);
    } catch (error) {
      if (!(error instanceof Restart)) throw error;
      continue;
    } finally {
      form.close();
    }
    const { mode } = page.context;
    // A failed POST is visible in its status. Here the failure would be invisible, unless the page prints the errors
    // itself.
    if (!isMarkup(mode) && !form.isPost && !page.names.has("fp") && form.errorDetails.length > 0)
      throw form.errorDetails[0].error;
    for (const { error } of form.errorDetails)
      visit.site.logger[isServerError(error) ? "error" : "warn"](`${page.name}: ${error.message}`, error);
    return { form, text: isMarkup(mode) ? flagErrors(output.batch, form, mode === "xml") : output.batch };
  }
}

export const isServerError = ({ code }: XmlError): boolean => code === "IO" || code === "LOCK";
