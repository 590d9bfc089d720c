import { reasonFor, XmlError } from "../../base/errors.ts";
import { brief } from "../../base/excerpt.ts";
import { suggest } from "../../base/nearest.ts";
import { type Anchor, type EditedDocument, editError } from "../../edit/document.ts";
import { type ExpectedFiles, Transaction } from "../../edit/transaction.ts";
import type { PageState } from "../../render/page.ts";
import type { Origin, TagSite } from "../../render/tag-site.ts";
import { Versions, versionOf } from "./versions.ts";

export const WRITE_MODES = ["replace", "insert-before", "insert-after", "append"];

export interface Resource {
  mode: string;
  document: EditedDocument;
  /** The XPath that found `selected`. */
  select: string;
  selected: Anchor;
  /** Whether the form was submitted from an older version of the element. Its edits are then skipped. */
  isStale: boolean;
  /** In an insert or append mode, the element that the first write created. */
  inserted?: Anchor;
  /** The error to throw on a write, if the file is read-only. */
  refusal?: XmlError;
  /** The position of its tag. */
  origin?: Origin;
}

export interface FormError {
  id: string;
  message: string;
  toString(): string;
}

/** What the `fp` tags of one render share. */
export class Form {
  readonly isPost: boolean;
  readonly transaction: Transaction;
  /** The value of `${fp.errors}`. */
  readonly errors: FormError[] = [];
  /** For each error, its cause and the offset of its tag in the output. */
  readonly errorDetails: { error: XmlError; offset: number | undefined }[] = [];
  readonly versions = new Versions();
  /** Whether a resource has changed since the version that was submitted with the form. */
  hasConflict = false;
  redirect: string | undefined = undefined;
  /** A resource that failed is `null`: its error has been flagged once, and tags that use it do nothing. */
  readonly resources = new Map<string, Resource | null>();
  /** The ids that have been reported as used twice. */
  readonly duplicateIds = new Set<string>();

  constructor(
    readonly method: string,
    expected: ExpectedFiles,
  ) {
    this.isPost = method === "POST";
    this.transaction = new Transaction(this.isPost, expected);
  }

  flag(error: XmlError, offset?: number): void {
    // The message of a system error may reveal a path on the server.
    const reason = error.code === "IO" && error.source ? "It could not be read." : reasonFor(error);
    const message =
      error.source && error.code !== "BAD_PATH"
        ? `${error.source}${error.line ? `:${error.line}` : ""}: ${reason}`
        : reason;
    this.errors.push({ id: `fp-${this.errors.length + 1}`, message, toString: () => message });
    this.errorDetails.push({ error, offset });
  }

  /** Reads a resource's file and selects its node. `version` is the version that was submitted for it. */
  async open(path: string, name: string, select: string, mode: string, version?: string): Promise<Resource> {
    const document = await this.transaction.open(path, name);
    const isStale = this.isPost && version !== undefined && version !== (await versionOf(document, select, false));
    this.hasConflict ||= isStale;
    const selected = document.select(select);
    if (!selected) throw editError(`"${brief(select)}" selects no element in "${name}".`);
    return { mode, document, select, selected, isStale };
  }

  /**
   * Returns a function that undoes later edits and redirects. Errors are kept, and move to where the output resumes.
   */
  savepoint(): (offset: number) => Promise<void> {
    const { redirect } = this;
    const errorCount = this.errorDetails.length;
    const resources = [...this.resources].map(([id, resource]) => [id, resource && { ...resource }] as const);
    const rollBack = this.transaction.savepoint();
    return (offset) => {
      this.redirect = redirect;
      for (const fault of this.errorDetails.slice(errorCount)) fault.offset = offset;
      this.resources.clear();
      for (const [id, resource] of resources) this.resources.set(id, resource);
      return rollBack();
    };
  }

  /** Releases the locks and the permit. The errors and the redirect are kept. */
  close(): void {
    this.resources.clear();
    this.transaction.release();
  }

  toRead(id: string): Resource | null {
    const resource = this.resources.get(id);
    if (resource !== undefined) return resource;
    throw editError(`Unknown resource "${brief(id)}". ${suggest(id, this.resources.keys())}`);
  }

  toEdit(id: string): Resource | null {
    if (!this.isPost)
      throw editError(
        `Only a POST request can change a file, but this is a ${this.method} request. Put the tag inside fp:if-post.`,
      );
    const resource = this.toRead(id);
    if (resource?.refusal) throw resource.refusal;
    return resource?.isStale ? null : resource;
  }
}

const forms = new WeakMap<PageState, Form>();

export function attachForm(page: PageState, form: Form): void {
  forms.set(page, form);
}

export const attachedForm = (page: PageState): Form | undefined => forms.get(page);

export function formOf(page: PageState, site: Pick<TagSite, "error">): Form {
  const form = forms.get(page);
  if (form) return form;
  throw site.error(
    "is in a page whose import url is an expression. Import the page with a constant url, or include it.",
  );
}

/** Runs a tag's work. An error in it is recorded as a form error, and the page continues. */
export async function recordingErrors(
  page: PageState,
  site: Pick<TagSite, "error">,
  work: (form: Form) => Promise<void>,
): Promise<void> {
  const form = formOf(page, site);
  try {
    await work(form);
  } catch (error) {
    if (!(error instanceof XmlError) || error.code === "EXPRESSION" || error.code === "BAD_TAG") throw error;
    form.flag(error, page.output.offset);
  }
}
