<?xml version="1.0" encoding="UTF-8"?>
<tileset version="1.8" name="values" tilewidth="16" tileheight="16" tilecount="4" columns="0">
 <tile id="42919">
  <image source="icons/values_42919.png" width="16" height="16"/>
 </tile>
 <tile id="43009">
  <image source="icons/values_43009.png" width="16" height="16"/>
 </tile>
 <tile id="43981">
  <image source="icons/values_43981.png" width="16" height="16"/>
 </tile>
 <tile id="65535">
  <image source="icons/values_65535.png" width="16" height="16"/>
 </tile>
</tileset>
