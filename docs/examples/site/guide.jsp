<c:set var="title" value="Sowing guide"/><%@ include file="WEB-INF/top.jspf" %>
<article class="panel">
  <sax:transform xmlData="WEB-INF/guide.xml">
    <sax:match select="article/title"><h1><sax:children/></h1></sax:match>
    <sax:match select="section/section/title"><h3><sax:children/></h3></sax:match>
    <sax:match select="section/title"><h2><sax:children/></h2></sax:match>
    <sax:match select="para"><p><sax:children/></p></sax:match>
    <sax:match select="emphasis"><em><sax:children/></em></sax:match>
    <sax:match select="link"><a href="<sax:getAttributeValue name="url"/>"><sax:children/></a></sax:match>
    <sax:match select="remark"/>
  </sax:transform>
</article>
<%@ include file="WEB-INF/bottom.jspf" %>
