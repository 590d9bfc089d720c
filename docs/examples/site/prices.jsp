<c:set var="size" value="${8}"/>
<c:set var="number" value="${empty param.page ? 1 : param.page.match('^[1-9][0-9]{0,5}$') ? param.page * 1 : 0}"/>
<c:set var="rows" value="${number > 0 ? seeds.slice((number - 1) * size, number * size) : null}"/>
<c:set var="title" value="${empty rows ? 'No such page' : 'Prices'}"/><%@ include file="WEB-INF/top.jspf" %>
<c:if test="${not empty rows}">
  <article class="panel">
    <h1>Prices</h1>
    <ul class="prices">
      <c:forEach var="seed" items="${rows}">
        <li class="foot"><a href="seed?id=${seed.id}">${seed.title.text}</a> <b>€${seed.price.text}</b></li>
      </c:forEach>
    </ul>
  </article>
  <nav class="pages" aria-label="Pages">
    <c:if test="${number > 1}"><a rel="prev" href="?page=${number - 1}">Back</a></c:if>
    <c:if test="${number * size < seeds.size}"><a rel="next" href="?page=${number + 1}">Next</a></c:if>
  </nav>
</c:if>
<c:if test="${empty rows}"><c:status code="404"/><h1>No such page</h1><p><a href="prices">Back to the prices</a></p></c:if>
<%@ include file="WEB-INF/bottom.jspf" %>
