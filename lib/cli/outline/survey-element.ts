import { isBlank } from "../../base/strings.ts";
import { CurrentNode } from "../../parse/current-node.ts";
import { Kind } from "../../parse/kind.ts";
import { NO_NAME, nameOf } from "../../parse/names.ts";
import type { XmlElement } from "../../tree/element.ts";
import type { Survey } from "./survey.ts";

/** Adds an in-memory element to a survey, as a top-level element. */
export function surveyElement(survey: Survey, element: XmlElement, depth = 0, node = new CurrentNode()): void {
  node.set(Kind.Element, nameOf(element.name), "", 0);
  node.depth = depth;
  for (const [name, value] of Object.entries(element.attributes)) node.addAttribute(nameOf(name), value, 0);
  survey.add(node, 0);
  for (const part of element.content) {
    if (typeof part !== "string") surveyElement(survey, part, depth + 1, node);
    else if (!isBlank(part)) {
      node.set(Kind.Text, NO_NAME, part, 0);
      node.depth = depth + 1;
      survey.add(node, 0);
    }
  }
}
