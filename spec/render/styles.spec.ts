import { test } from "node:test";
import { assertPrints } from "../support/escaping.ts";

const styled = (style) => `<p style="${style}">`;

test("harmless values in a style attribute are printed as they are", () =>
  assertPrints(
    [
      ["color:${a}", ["rgb(1, 2, 3)"], "color:rgb(1, 2, 3)"],
      ["color:${a}", ["red !important;"], "color:red !important;"],
      ["${a}", ["color:red;top:0"], "color:red;top:0"],
      ["top:0; ${a}", ["color:red;left:0"], "top:0; color:red;left:0"],
      ["font:${a}", ["1em/2 'A; B', serif"], "font:1em/2 &#39;A; B&#39;, serif"],
      ["background:${a}", ["url(data:image/png;base64,A/A=)"], "background:url(data:image/png;base64,A/A=)"],
      ["background:url(${a})", ["https://example.org/a.png"], "background:url(https://example.org/a.png)"],
      ["content:'${a}'", ["\\201C (a;b)"], "content:'\\201C (a;b)'"],
    ],
    styled,
  ));

test("a value stays in its declaration, string, comment or url()", () =>
  assertPrints(
    [
      ["color:${a}", ["red;top:0"], "color:red\\3b top:0"],
      ["color&#58;${a};top:0", ["f("], "color&#58;f\\28 ;top:0"],
      ["color:${a}${b};top:0", ["/", "*"], "color:\\2f \\2a ;top:0"],
      ["color:rgb(${a})", ["0);top:calc(0"], "color:rgb(0\\29 \\3b top:calc\\28 0)"],
      ["content:'${a}'", ["';top:0"], "content:'\\27 ;top:0'"],
      ["content:&quot;${a}&quot;", ["\n\\"], "content:&quot;\\a \\5c &quot;"],
      ["/* ${a} */", ["*/top:0"], "/* \\2a /top:0 */"],
      ["background:url(/i/${a})", ["a);top:0"], "background:url(/i/a\\29 ;top:0)"],
      ["background:url(/${a})", ["/evil.test"], "background:url(/%2Fevil.test)"],
      ["background:url('/${a}')", ["\\2f evil.test"], "background:url('/%5C2f evil.test')"],
    ],
    styled,
  ));
