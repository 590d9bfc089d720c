import assert from "node:assert/strict";
import { test } from "node:test";
import { folderWith, pulltag } from "../support/world.ts";

test("check warns once about each JSTL tag that would be printed as text, in includes too", () => {
  const cwd = folderWith({
    "a.jsp": '<o:p/><%-- <x:out/> --%>\n<fmt:message>a</fmt:message><%@ include file="b.jspf" %>',
    "b.jspf": '<sql:query/><x:set xmlns:x="urn:x"/><fmt:formatDate value=""/>',
  });
  const { status, stderr } = pulltag(["check", "a.jsp"], { cwd });
  assert.equal(status, 0);
  assert.deepEqual(stderr.match(/^warning: \S+ \S+ is a JSTL tag/gm).sort(), [
    "warning: a.jsp:2:1: <fmt:message> is a JSTL tag",
    "warning: b.jspf:1:1: <sql:query> is a JSTL tag",
  ]);
});
