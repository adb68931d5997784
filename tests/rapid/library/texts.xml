<?xml version="1.0" encoding="utf-8"?>
<Resource Name="MORE_TEXTS" Language="de">
  <Text Name="1"><Value>Tür &amp; Tor</Value></Text>
</Resource>
