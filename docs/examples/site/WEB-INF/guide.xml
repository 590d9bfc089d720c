<?xml version="1.0" encoding="UTF-8"?>
<article>
  <title>A short guide to sowing</title>
  <section>
    <title>Before you start</title>
    <para>Wait until the soil is <emphasis>warm and crumbly</emphasis>. Seeds in cold, wet ground tend to rot.</para>
    <remark>Add a table of soil temperatures.</remark>
  </section>
  <section>
    <title>How deep</title>
    <para>Cover a seed with about twice its own thickness of soil, and press it down gently.</para>
    <section>
      <title>Roots</title>
      <para>Sow <link url="./?find=root">root crops</link> where they are to grow, since they do not like to be moved.</para>
    </section>
  </section>
</article>
