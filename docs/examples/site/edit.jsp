<%@ include file="WEB-INF/find-seed.jspf" %><c:set var="title" value="${empty seed ? 'No such seed' : 'Edit a seed'}"/><%@ include file="WEB-INF/top.jspf" %>
<c:if test="${empty seed}"><h1>No such seed</h1><p><a href="./">Back to the catalogue</a></p></c:if>
<c:if test="${not empty seed}">
<form class="panel" method="post">
  <fp:resource id="entry">
    <fp:resource-file>WEB-INF/work/seeds.xml</fp:resource-file>
    <fp:resource-node>seed[@id='${param.id}']</fp:resource-node>
  </fp:resource>
  <fp:if-post>
    <c:set var="typed" value="${true}"/>
    <c:if test="${empty param.title.trim()}"><fp:error>Give the seed a name.</fp:error></c:if>
    <fp:write to="entry" select="title">${param.title}</fp:write>
    <fp:write to="entry" select="price">${param.price}</fp:write>
    <fp:write to="entry" select="notes">${param.notes}</fp:write>
    <fp:redirect>seed?id=${param.id}</fp:redirect>
  </fp:if-post>
  <fp:version from="entry"/>
  <h1>Edit ${seed.title.text}</h1>
  <%@ include file="WEB-INF/errors.jspf" %>
  <label>Name <input name="title" required value="${typed ? param.title : seed.title.text}"></label>
  <label>Price in euros <input name="price" required pattern="\d+\.\d\d" inputmode="decimal" value="${typed ? param.price : seed.price.text}"></label>
  <label>Notes <textarea name="notes" rows="4">${typed ? param.notes : seed.notes.text}</textarea></label>
  <p class="foot"><a href="seed?id=${param.id}">Cancel</a> <button>Save</button></p>
</form>
</c:if>
<%@ include file="WEB-INF/bottom.jspf" %>
