<%@ include file="WEB-INF/find-seed.jspf" %><c:set var="title" value="${empty seed ? 'No such seed' : seed.title.text}"/><%@ include file="WEB-INF/top.jspf" %>
<c:if test="${not empty seed}">
  <article class="panel">
    <svg class="packet" viewBox="0 0 24 24" aria-hidden="true"><path fill="${seed.colour}" d="M21 3C9 3 3 8 3 15q0 3 2 4 3-7 10-10-6 5-8 11 14 3 14-17"/></svg>
    <h1>${seed.title.text}</h1>
    <i>${seed.latin.text}</i>
    <p class="notes">${seed.notes.text}</p>
    <dl>
      <div><dt>Sow</dt><dd>${seed.sow.text}</dd></div>
      <div><dt>Harvest after</dt><dd>${seed.days.text} days</dd></div>
      <div><dt>Price per packet</dt><dd><fmt:formatNumber value="${seed.price.text}" type="currency" currencyCode="EUR" locale="en"/></dd></div>
    </dl>
    <p class="foot">
      <span><c:forEach var="tag" items="${seed.tag}"><a class="tag" href="./?find=${tag.text}">${tag.text}</a> </c:forEach></span>
      <a class="button" href="edit?id=${seed.id}">Edit</a>
    </p>
  </article>
</c:if>
<c:if test="${empty seed}"><h1>No such seed</h1><p><a href="./">Back to the catalogue</a></p></c:if>
<%@ include file="WEB-INF/bottom.jspf" %>
