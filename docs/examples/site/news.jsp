<c:set var="title" value="News"/><%@ include file="WEB-INF/top.jspf" %>
<sax:XMLTextReader xmlData="WEB-INF/news.xml" select="item" id="item" errorId="failure">
  <article class="panel">
    <h2>${item.title.text}</h2>
    <i><fmt:formatDate value="${item.pubDate.text}" dateStyle="long" locale="en-GB" timeZone="UTC"/></i>
    <div><sax:safeHtml select="description"/></div>
  </article>
</sax:XMLTextReader>
<c:if test="${not empty failure}"><p class="error" role="alert">Some news cannot be shown right now.</p></c:if>
<%@ include file="WEB-INF/bottom.jspf" %>
