<%@ include file="WEB-INF/top.jspf" %>
<form class="panel" method="post">
  <fp:resource id="seed">
    <fp:resource-file>WEB-INF/work/seeds.xml</fp:resource-file>
    <fp:resource-node>seed[@id='${param.id}']</fp:resource-node>
  </fp:resource>
  <fp:if-post>
    <fp:write to="seed" select="title">${param.title}</fp:write>
    <fp:write to="seed" select="price">${param.price}</fp:write>
    <fp:write to="seed" select="notes">${param.notes}</fp:write>
    <fp:redirect>seed?id=${param.id}</fp:redirect>
  </fp:if-post>
  <h1>Edit <fp:read from="seed" select="title"/></h1>
  <%@ include file="WEB-INF/errors.jspf" %>
  <label>Name <input name="title" required value="<fp:read from="seed" select="title"/>"></label>
  <label>Price in euros <input name="price" required pattern="\d+\.\d\d" inputmode="decimal" value="<fp:read from="seed" select="price"/>"></label>
  <label>Notes <textarea name="notes" rows="4"><fp:read from="seed" select="notes"/></textarea></label>
  <p class="foot"><a href="seed?id=${param.id}">Cancel</a> <button>Save</button></p>
</form>
<%@ include file="WEB-INF/bottom.jspf" %>
