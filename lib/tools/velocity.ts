import { XmlError } from "../base/errors.ts";
import { XmlTool } from "./xml-tool.ts";

interface Syntax {
  type: string;
  from?: Syntax;
  pos?: unknown;
  value?: unknown;
}

/** The methods of velocityjs's `Compile` that the adapter uses. */
interface Compiler {
  render(context?: unknown, macros?: unknown): string;
  getBlockEach(block: Syntax[]): string;
  getLiteral(literal: Syntax): unknown;
  getAttributes(property: unknown, target: unknown, reference: unknown): unknown;
}

interface VelocityModule {
  parse(template: string): unknown;
  Compile: new (...args: never[]) => object;
}

/** The type of a syntax node that holds a loop's source, which must be evaluated only once. */
const EVALUATED = "pulltag.evaluated";

/**
 * Returns a copy of the velocityjs module in which `#foreach` can loop over an `XmlTool`, and a tool's `null` is
 * treated as a missing value. The original module is not changed.
 *
 * @example
 * const { render } = adaptVelocity(velocityjs);
 * render("#foreach($book in $shelf.book)$book.title.text #end", { shelf });
 */
export function adaptVelocity<Module extends VelocityModule>(velocity: Module): Module {
  const Base = velocity?.Compile as unknown as new (syntax: unknown, config?: unknown) => Compiler;
  if (!["getBlockEach", "getLiteral", "getAttributes"].every((name) => typeof Base?.prototype?.[name] === "function"))
    throw new XmlError("BAD_CALL", "adaptVelocity requires the velocityjs module, version 2.1.");

  // velocityjs loops over an object's own values, and closes the loop's scope only if the object has a `length`.
  // A tool cannot provide that itself, because `tool.length` means the attribute or the children with that name.
  class Compile extends Base {
    override getBlockEach([loop, ...body]: Syntax[]): string {
      const source = this.getLiteral({ ...(loop.from as Syntax), pos: loop.pos });
      const value = source instanceof XmlTool ? [...source] : source;
      return super.getBlockEach([{ ...loop, from: { type: EVALUATED, value } }, ...body]);
    }

    override getLiteral(literal: Syntax): unknown {
      return literal.type === EVALUATED ? literal.value : super.getLiteral(literal);
    }

    /** velocityjs prints `null` as "null", even after `$!`. */
    override getAttributes(property: unknown, target: unknown, reference: unknown): unknown {
      const value = super.getAttributes(property, target, reference);
      return value === null && target instanceof XmlTool ? undefined : value;
    }
  }

  const render = (template: string, context?: unknown, macros?: unknown, config?: unknown): string =>
    new Compile(velocity.parse(template), config).render(context, macros);
  return { ...velocity, Compile, render };
}
