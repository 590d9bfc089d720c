<?xml version="1.0" encoding="UTF-8"?>
<guests>
  <entry>
    <from>The Seed Drawer</from>
    <message>Welcome! Tell us what you grew this year.</message>
  </entry>
</guests>
