<c:set var="title" value="Catalogue"/><%@ include file="WEB-INF/top.jspf" %>
<h1>Seeds for the kitchen garden</h1>
<form class="search" role="search">
  <input type="search" name="find" value="${search.criteria}" placeholder="Try root, herb or hardy" aria-label="Search">
  <button>Search</button>
</form>
<c:choose>
  <c:when test="${search.hasResults()}">
    <p class="count">${search.pageDescription}</p>
    <ul class="cards">
      <c:forEach var="seed" items="${search.page}">
        <li>
          <a href="seed?id=${seed.id}">
            <svg class="packet" viewBox="0 0 24 24" aria-hidden="true"><path fill="${seed.colour}" d="M21 3C9 3 3 8 3 15q0 3 2 4 3-7 10-10-6 5-8 11 14 3 14-17"/></svg>
            <h2>${seed.title}</h2>
            <i>${seed.latin}</i>
            <span class="foot"><span class="tag">${seed.group}</span> <b>€${seed.price}</b></span>
          </a>
        </li>
      </c:forEach>
    </ul>
    <nav class="pages" aria-label="Pages">
      <c:if test="${search.prevIndex != null}"><a rel="prev" href="?find=${search.criteria}&amp;index=${search.prevIndex}">Back</a></c:if>
      <c:forEach var="index" items="${search.slip}">
        <a href="?find=${search.criteria}&amp;index=${index}" aria-current="${index == search.index ? 'page' : 'false'}">${search.getPageNumber(index)}</a>
      </c:forEach>
      <c:if test="${search.nextIndex != null}"><a rel="next" href="?find=${search.criteria}&amp;index=${search.nextIndex}">Next</a></c:if>
    </nav>
  </c:when>
  <c:otherwise><p class="count">Nothing matches “${search.criteria}”. <a href="./">Show all seeds</a></p></c:otherwise>
</c:choose>
<%@ include file="WEB-INF/bottom.jspf" %>
