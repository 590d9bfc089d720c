<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" encoding="UTF-8" indent="no"/>
  <xsl:template match="info"/>
  <xsl:template match="software"><section id="{@name}"><xsl:apply-templates/></section></xsl:template>
  <xsl:template match="description"><h2><xsl:apply-templates/></h2></xsl:template>
  <xsl:template match="rom"><a href="{@name}"><xsl:value-of select="@size"/></a></xsl:template>
  <xsl:template match="year | publisher"><i><xsl:apply-templates/></i></xsl:template>
</xsl:stylesheet>
