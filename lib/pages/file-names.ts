// Decides which files a page may access through a name that contains inserted values.
import { XmlError } from "../base/errors.ts";
import { brief } from "../base/excerpt.ts";
import type { Fence } from "../input/fence.ts";
import { node } from "../input/platform.ts";
import { parseLocation } from "../input/source.ts";
import type { Segment, Traced } from "../tags/tracer.ts";

/** Windows ignores dots and spaces at the end of a name, and reads what follows a colon as a stream of that file. */
const PRIVATE_STEP = /^\.(?!\.?$)|^(web|meta)-inf[. ]*(:|$)/i;
const CONFIG_MODULE = /^pulltag\.config\./i;
const CONFIGURATION = /^pulltag\.config\.|^web-inf\/(pulltag\.config\.[^/]*|web\.xml|tools\.xml)$/i;

const refusal = (name: unknown, why: string): XmlError =>
  new XmlError("FORBIDDEN", `"${brief(String(name))}" cannot be opened: ${why}.`);

const joinSegments = (segments: readonly Segment[]): string => segments.map(({ text }) => text).join("");

/** The folder that a name starts with, up to its last separator. */
const folderIn = (start: string): string =>
  start.slice(0, Math.max(start.lastIndexOf("/"), start.lastIndexOf("\\")) + 1);

/** A path's steps with `.` and `..` resolved. A `..` that leads above the start stays. */
function stepsOf(path: string, separator = /[/\\]/): string[] {
  const steps: string[] = [];
  for (const step of path.split(separator)) {
    if (step === ".." && steps.length > 0 && steps.at(-1) !== "..") steps.pop();
    else if (step !== "" && step !== ".") steps.push(step);
  }
  return steps;
}

const isUnder = (outer: string[], inner: string[]): boolean =>
  outer.every((step, at) => inner[at] === step) && inner[outer.length] !== "..";

/**
 * A backslash is a separator on Windows and in page names, but an ordinary character elsewhere. Both interpretations
 * must pass.
 */
function isInFolder(folder: string, name: string): boolean {
  const upToSlash = folder.slice(0, folder.lastIndexOf("/") + 1);
  return isUnder(stepsOf(folder), stepsOf(name)) && isUnder(stepsOf(upToSlash, /\//), stepsOf(name, /\//));
}

/** The file path in a name, or `undefined` for a URL that is not a file: URL. */
function pathIn(name: string): string | undefined {
  const location = name === "" ? name : parseLocation(name);
  return typeof location === "string" ? location : undefined;
}

/** Checks the file names of one site against the rules in docs/pages.md. */
export class FileNames {
  /** `isPage` tells whether a name from the root is the source of a page or of an include. */
  constructor(
    private readonly fence: Fence,
    private readonly isPage: (name: string) => boolean,
  ) {}

  /** Throws if an inserted value leads to a forbidden location. `folder` is the page's folder. */
  check(name: Traced, folder: string, use: "read" | "render" = "read"): void {
    const { segments } = name;
    const path = segments.every(({ from }) => from === "author") ? undefined : pathIn(String(name));
    if (path === undefined) return;
    const first = segments.findIndex(({ from }) => from === "request");
    const trustedStart = joinSegments(first < 0 ? segments : segments.slice(0, first));
    if (first >= 0 && /^file:/i.test(String(name)) && !/^file:/i.test(trustedStart)) {
      throw refusal(name, "a value from the request may not make a file: URL");
    }
    this.checkFolders(name, path);
    if (first < 0) return;
    for (const reading of new Set([path, path.replaceAll("\\", "/")]))
      this.checkPublic(name, reading, pathIn(folderIn(trustedStart)) ?? "", folder, use);
  }

  /** Why a form may not write the file at this real path, if it may not. */
  writeAccessError(path: string, name: string): XmlError | undefined {
    const steps = this.stepsFromRoot(path);
    const [file, fromRoot] = [steps[steps.length - 1] ?? "", steps.join("/")];
    if (!file.startsWith(".") && !this.isPage(fromRoot) && !CONFIGURATION.test(file) && !CONFIGURATION.test(fromRoot))
      return undefined;
    const reason = `"${brief(name)}" cannot be changed: a form may not write a page, a dot file or the site's configuration.`;
    return new XmlError("FORBIDDEN", reason);
  }

  /**
   * Each value must stay inside the folder that precedes it, if the author wrote that folder or the value is from the
   * request.
   */
  private checkFolders(name: Traced, path: string): void {
    const { segments } = name;
    let hasAuthorsFolder = false;
    for (const [at, { text, from }] of segments.entries()) {
      if (from === "author") hasAuthorsFolder ||= /[^/\\][/\\]/.test(text);
      else if (hasAuthorsFolder || from === "request") {
        const folder = folderIn(joinSegments(segments.slice(0, at)));
        if (folder !== "" && !isInFolder(pathIn(folder) ?? "", path))
          throw refusal(name, `a value in its name leads out of the folder "${brief(folder)}"`);
      }
    }
  }

  private checkPublic(name: Traced, path: string, start: string, folder: string, use: "read" | "render"): void {
    const named = new Set(
      name.segments
        .map(({ text, from }) => (from === "request" ? "\0" : text))
        .join("")
        .split(/[/\\]/),
    );
    const check = (steps: string[]): void => {
      if (!steps.some((step) => PRIVATE_STEP.test(step) && !named.has(step))) return;
      throw refusal(name, "a value from the request may not name a dot file, or anything in WEB-INF or META-INF");
    };
    // The name is checked as written first, so that the error does not tell which private files exist.
    check(stepsOf(path));
    const real = this.realSteps(path, folder);
    // A page may import its siblings wherever it is located. The folder that the author named may be a symbolic link.
    const home = stepsOf(start).length > 0 ? start : use === "render" ? "." : undefined;
    const known = home === undefined ? [] : this.realSteps(home, folder);
    check(known.every((step, at) => step === real[at]) ? real.slice(known.length) : real);
    if (use === "read" && [stepsOf(`${folder}/${path}`), stepsOf(path), real].some((one) => this.isPage(one.join("/"))))
      throw refusal(name, "a value from the request may not name the source of a page");
    if (CONFIG_MODULE.test(real.at(-1) ?? ""))
      throw refusal(name, "a value from the request may not name the site's configuration");
  }

  /** Where a name leads, from the root and with links resolved. A file that only a loader has keeps its name. */
  private realSteps(path: string, folder: string): string[] {
    try {
      return this.stepsFromRoot(this.fence.file(path, folder));
    } catch {
      return stepsOf(path.startsWith("/") ? path : `${folder}/${path}`);
    }
  }

  private stepsFromRoot(path: string): string[] {
    const root = node("fs").realpathSync.native(this.fence.root as string);
    return node("path").relative(root, path).split(node("path").sep);
  }
}
