import { test } from "node:test";
import { assertPrints } from "../support/escaping.ts";

const NAME = '<c:set var="n"><c:out value="${a}"/></c:set>';
const UNESCAPED = '<c:out value="${g}" escapeXml="false"/>';

test("markup that a c:set has kept stays markup through another", () =>
  assertPrints([
    [`${NAME}<c:set var="g">Hello \${n}</c:set>${UNESCAPED}`, ["<img>"], "Hello &lt;img&gt;"],
    [`${NAME}<c:set var="m">\${n}!</c:set><c:set var="g">\${m}\${b}</c:set>${UNESCAPED}`, ["<", ">"], "&lt;!&gt;"],
    [`${NAME}<c:set var="g"><c:set var="m">\${n}</c:set>\${m}</c:set>${UNESCAPED}`, ["<"], "&lt;"],
    ['<c:set var="n"><b>${a}</b></c:set><c:set var="g">Hi ${n}</c:set>${g}', ["<"], "Hi <b>&lt;</b>"],
  ]));

test("such a variable is escaped once, and reads as its text", () =>
  assertPrints([
    [
      `${NAME}<c:set var="g">It's \${n}</c:set>\${g}|${UNESCAPED}|<i title="\${g}">|\${g.length}`,
      ["<"],
      'It&#39;s &lt;|It\'s &lt;|<i title="It&#39;s &lt;">|6',
    ],
    [`${NAME}<c:set var="g">a \${n}</c:set><c:out value="\${g}" escape="url"/>`, ["<"], "a%20%3C"],
  ]));
