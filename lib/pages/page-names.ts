import { OutsideRootError } from "../input/fence.ts";

/** A page's name in the one form that loaders see: from the root, with `/`, and with no `.` or `..`. */
export function pageName(name: string, folder = ""): string {
  const steps: string[] = [];
  for (const step of (name.startsWith("/") ? name : `${folder}/${name}`).split(/[/\\]/)) {
    if (step.includes("\0") || (step === ".." && steps.pop() === undefined)) {
      throw new OutsideRootError(name);
    }
    if (step !== "" && step !== "." && step !== "..") steps.push(step);
  }
  return steps.join("/");
}

export const folderOf = (name: string): string => name.slice(0, Math.max(0, name.lastIndexOf("/")));

/** A page, or a part of one. */
export const isPageSource = (name: string): boolean => /\.jspf?$/i.test(name);
