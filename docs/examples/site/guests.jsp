<c:set var="title" value="Guest book"/><%@ include file="WEB-INF/top.jspf" %>
<form class="panel" method="post">
  <fp:resource id="book">
    <fp:resource-file>WEB-INF/work/guests.xml</fp:resource-file>
    <fp:resource-node>entry</fp:resource-node>
    <fp:default-mode>insert-before</fp:default-mode>
  </fp:resource>
  <fp:if-post>
    <fp:write to="book" select="from">${param.from}</fp:write>
    <fp:write to="book" select="message">${param.message}</fp:write>
    <fp:redirect>guests</fp:redirect>
  </fp:if-post>
  <h1>Guest book</h1>
  <%@ include file="WEB-INF/errors.jspf" %>
  <label>Your name <input name="from" required value="${param.from}"></label>
  <label>Message <textarea name="message" rows="3" required>${param.message}</textarea></label>
  <p class="foot"><span></span> <button>Sign</button></p>
</form>
<sax:XMLTextReader xmlData="WEB-INF/work/guests.xml" select="entry" limit="50">
  <blockquote class="panel"><p class="notes"><sax:getValue select="message"/></p><cite><sax:getValue select="from"/></cite></blockquote>
</sax:XMLTextReader>
<%@ include file="WEB-INF/bottom.jspf" %>
