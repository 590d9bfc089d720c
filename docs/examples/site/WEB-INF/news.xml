<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0">
  <channel>
    <title>The Seed Drawer</title>
    <item>
      <title>The herbs are back</title>
      <pubDate>Mon, 03 Mar 2025 09:00:00 GMT</pubDate>
      <description><![CDATA[<p>All our <a href="./?find=herb">herbs</a> are in stock again.<script>alert("This is never run.")</script>]]></description>
    </item>
    <item>
      <title>A guide for the first year</title>
      <pubDate>Fri, 14 Feb 2025 12:30:00 GMT</pubDate>
      <description>&lt;p&gt;Our &lt;a href="guide"&gt;sowing guide&lt;/a&gt; covers &lt;b&gt;when&lt;/b&gt; and &lt;b&gt;how deep&lt;/b&gt;.&lt;/p&gt;</description>
    </item>
  </channel>
</rss>
