<?xml version="1.0" encoding="UTF-8"?>
<tileset version="1.8" name="walls" tilewidth="64" tileheight="64" tilecount="113" columns="0">
 <tile id="1" type="wall">
  <image source="../graphics/walls/0000.png" width="64" height="64"/>
 </tile>
 <tile id="2" type="wall">
  <image source="../graphics/walls/0002.png" width="64" height="64"/>
 </tile>
 <tile id="3" type="wall">
  <image source="icons/walls_3.png" width="64" height="64"/>
 </tile>
 <tile id="4" type="wall">
  <image source="icons/walls_4.png" width="64" height="64"/>
 </tile>
 <tile id="5" type="wall">
  <image source="icons/walls_5.png" width="64" height="64"/>
 </tile>
 <tile id="6" type="wall">
  <image source="icons/walls_6.png" width="64" height="64"/>
 </tile>
 <tile id="7" type="wall">
  <image source="icons/walls_7.png" width="64" height="64"/>
 </tile>
 <tile id="8" type="wall">
  <image source="icons/walls_8.png" width="64" height="64"/>
 </tile>
 <tile id="9" type="wall">
  <image source="icons/walls_9.png" width="64" height="64"/>
 </tile>
 <tile id="10" type="wall">
  <image source="icons/walls_10.png" width="64" height="64"/>
 </tile>
 <tile id="11" type="wall">
  <image source="icons/walls_11.png" width="64" height="64"/>
 </tile>
 <tile id="12" type="wall">
  <image source="icons/walls_12.png" width="64" height="64"/>
 </tile>
 <tile id="13" type="wall">
  <image source="icons/walls_13.png" width="64" height="64"/>
 </tile>
 <tile id="14" type="wall">
  <image source="icons/walls_14.png" width="64" height="64"/>
 </tile>
 <tile id="15" type="wall">
  <image source="icons/walls_15.png" width="64" height="64"/>
 </tile>
 <tile id="16" type="wall">
  <image source="icons/walls_16.png" width="64" height="64"/>
 </tile>
 <tile id="17" type="wall">
  <image source="icons/walls_17.png" width="64" height="64"/>
 </tile>
 <tile id="18" type="wall">
  <image source="icons/walls_18.png" width="64" height="64"/>
 </tile>
 <tile id="19" type="wall">
  <image source="icons/walls_19.png" width="64" height="64"/>
 </tile>
 <tile id="20" type="wall">
  <image source="icons/walls_20.png" width="64" height="64"/>
 </tile>
 <tile id="21" type="wall">
  <image source="icons/walls_21.png" width="64" height="64"/>
 </tile>
 <tile id="22" type="wall">
  <image source="icons/walls_22.png" width="64" height="64"/>
 </tile>
 <tile id="23" type="wall">
  <image source="icons/walls_23.png" width="64" height="64"/>
 </tile>
 <tile id="24" type="wall">
  <image source="icons/walls_24.png" width="64" height="64"/>
 </tile>
 <tile id="25" type="wall">
  <image source="icons/walls_25.png" width="64" height="64"/>
 </tile>
 <tile id="26" type="wall">
  <image source="icons/walls_26.png" width="64" height="64"/>
 </tile>
 <tile id="27" type="wall">
  <image source="icons/walls_27.png" width="64" height="64"/>
 </tile>
 <tile id="28" type="wall">
  <image source="icons/walls_28.png" width="64" height="64"/>
 </tile>
 <tile id="29" type="wall">
  <image source="icons/walls_29.png" width="64" height="64"/>
 </tile>
 <tile id="30" type="wall">
  <image source="icons/walls_30.png" width="64" height="64"/>
 </tile>
 <tile id="31" type="wall">
  <image source="icons/walls_31.png" width="64" height="64"/>
 </tile>
 <tile id="32" type="wall">
  <image source="icons/walls_32.png" width="64" height="64"/>
 </tile>
 <tile id="33" type="wall">
  <image source="icons/walls_33.png" width="64" height="64"/>
 </tile>
 <tile id="34" type="wall">
  <image source="icons/walls_34.png" width="64" height="64"/>
 </tile>
 <tile id="35" type="wall">
  <image source="icons/walls_35.png" width="64" height="64"/>
 </tile>
 <tile id="36" type="wall">
  <image source="icons/walls_36.png" width="64" height="64"/>
 </tile>
 <tile id="37" type="wall">
  <image source="icons/walls_37.png" width="64" height="64"/>
 </tile>
 <tile id="38" type="wall">
  <image source="icons/walls_38.png" width="64" height="64"/>
 </tile>
 <tile id="39" type="wall">
  <image source="icons/walls_39.png" width="64" height="64"/>
 </tile>
 <tile id="40" type="wall">
  <image source="icons/walls_40.png" width="64" height="64"/>
 </tile>
 <tile id="41" type="wall">
  <image source="icons/walls_41.png" width="64" height="64"/>
 </tile>
 <tile id="42" type="wall">
  <image source="icons/walls_42.png" width="64" height="64"/>
 </tile>
 <tile id="43" type="wall">
  <image source="icons/walls_43.png" width="64" height="64"/>
 </tile>
 <tile id="44" type="wall">
  <image source="icons/walls_44.png" width="64" height="64"/>
 </tile>
 <tile id="45" type="wall">
  <image source="icons/walls_45.png" width="64" height="64"/>
 </tile>
 <tile id="46" type="wall">
  <image source="icons/walls_46.png" width="64" height="64"/>
 </tile>
 <tile id="47" type="wall">
  <image source="icons/walls_47.png" width="64" height="64"/>
 </tile>
 <tile id="48" type="wall">
  <image source="icons/walls_48.png" width="64" height="64"/>
 </tile>
 <tile id="49" type="wall">
  <image source="icons/walls_49.png" width="64" height="64"/>
 </tile>
 <tile id="50" type="wall">
  <image source="icons/walls_50.png" width="64" height="64"/>
 </tile>
 <tile id="51" type="wall">
  <image source="icons/walls_51.png" width="64" height="64"/>
 </tile>
 <tile id="52" type="wall">
  <image source="icons/walls_52.png" width="64" height="64"/>
 </tile>
 <tile id="53" type="wall">
  <image source="icons/walls_53.png" width="64" height="64"/>
 </tile>
 <tile id="54" type="wall">
  <image source="icons/walls_54.png" width="64" height="64"/>
 </tile>
 <tile id="55" type="wall">
  <image source="icons/walls_55.png" width="64" height="64"/>
 </tile>
 <tile id="56" type="wall">
  <image source="icons/walls_56.png" width="64" height="64"/>
 </tile>
 <tile id="57" type="wall">
  <image source="icons/walls_57.png" width="64" height="64"/>
 </tile>
 <tile id="58" type="wall">
  <image source="icons/walls_58.png" width="64" height="64"/>
 </tile>
 <tile id="59" type="wall">
  <image source="icons/walls_59.png" width="64" height="64"/>
 </tile>
 <tile id="60" type="wall">
  <image source="icons/walls_60.png" width="64" height="64"/>
 </tile>
 <tile id="61" type="wall">
  <image source="icons/walls_61.png" width="64" height="64"/>
 </tile>
 <tile id="62" type="wall">
  <image source="icons/walls_62.png" width="64" height="64"/>
 </tile>
 <tile id="63" type="wall">
  <image source="icons/walls_63.png" width="64" height="64"/>
 </tile>
 <tile id="90" type="door, vertical">
  <image source="../graphics/walls/0006.png" width="64" height="64"/>
 </tile>
 <tile id="91" type="door, horizontal">
  <image source="../graphics/walls/0006.png" width="64" height="64"/>
 </tile>
 <tile id="92" type="gold door, vertical">
  <image source="icons/walls_92.png" width="64" height="64"/>
 </tile>
 <tile id="93" type="gold door, horizontal">
  <image source="icons/walls_93.png" width="64" height="64"/>
 </tile>
 <tile id="94" type="silver door, vertical">
  <image source="icons/walls_94.png" width="64" height="64"/>
 </tile>
 <tile id="95" type="silver door, horizontal">
  <image source="icons/walls_95.png" width="64" height="64"/>
 </tile>
 <tile id="96" type="locked door, vertical">
  <image source="icons/walls_96.png" width="64" height="64"/>
 </tile>
 <tile id="97" type="locked door, horizontal">
  <image source="icons/walls_97.png" width="64" height="64"/>
 </tile>
 <tile id="98" type="locked door, vertical">
  <image source="icons/walls_98.png" width="64" height="64"/>
 </tile>
 <tile id="99" type="locked door, horizontal">
  <image source="icons/walls_99.png" width="64" height="64"/>
 </tile>
 <tile id="100" type="elevator door, vertical">
  <image source="icons/walls_100.png" width="64" height="64"/>
 </tile>
 <tile id="101" type="elevator door, horizontal">
  <image source="icons/walls_101.png" width="64" height="64"/>
 </tile>
 <tile id="106" type="ambush">
  <image source="icons/walls_106.png" width="64" height="64"/>
 </tile>
 <tile id="107" type="area">
  <image source="icons/walls_107.png" width="64" height="64"/>
 </tile>
 <tile id="108" type="area">
  <image source="icons/walls_108.png" width="64" height="64"/>
 </tile>
 <tile id="109" type="area">
  <image source="icons/walls_109.png" width="64" height="64"/>
 </tile>
 <tile id="110" type="area">
  <image source="icons/walls_110.png" width="64" height="64"/>
 </tile>
 <tile id="111" type="area">
  <image source="icons/walls_111.png" width="64" height="64"/>
 </tile>
 <tile id="112" type="area">
  <image source="icons/walls_112.png" width="64" height="64"/>
 </tile>
 <tile id="113" type="area">
  <image source="icons/walls_113.png" width="64" height="64"/>
 </tile>
 <tile id="114" type="area">
  <image source="icons/walls_114.png" width="64" height="64"/>
 </tile>
 <tile id="115" type="area">
  <image source="icons/walls_115.png" width="64" height="64"/>
 </tile>
 <tile id="116" type="area">
  <image source="icons/walls_116.png" width="64" height="64"/>
 </tile>
 <tile id="117" type="area">
  <image source="icons/walls_117.png" width="64" height="64"/>
 </tile>
 <tile id="118" type="area">
  <image source="icons/walls_118.png" width="64" height="64"/>
 </tile>
 <tile id="119" type="area">
  <image source="icons/walls_119.png" width="64" height="64"/>
 </tile>
 <tile id="120" type="area">
  <image source="icons/walls_120.png" width="64" height="64"/>
 </tile>
 <tile id="121" type="area">
  <image source="icons/walls_121.png" width="64" height="64"/>
 </tile>
 <tile id="122" type="area">
  <image source="icons/walls_122.png" width="64" height="64"/>
 </tile>
 <tile id="123" type="area">
  <image source="icons/walls_123.png" width="64" height="64"/>
 </tile>
 <tile id="124" type="area">
  <image source="icons/walls_124.png" width="64" height="64"/>
 </tile>
 <tile id="125" type="area">
  <image source="icons/walls_125.png" width="64" height="64"/>
 </tile>
 <tile id="126" type="area">
  <image source="icons/walls_126.png" width="64" height="64"/>
 </tile>
 <tile id="127" type="area">
  <image source="icons/walls_127.png" width="64" height="64"/>
 </tile>
 <tile id="128" type="area">
  <image source="icons/walls_128.png" width="64" height="64"/>
 </tile>
 <tile id="129" type="area">
  <image source="icons/walls_129.png" width="64" height="64"/>
 </tile>
 <tile id="130" type="area">
  <image source="icons/walls_130.png" width="64" height="64"/>
 </tile>
 <tile id="131" type="area">
  <image source="icons/walls_131.png" width="64" height="64"/>
 </tile>
 <tile id="132" type="area">
  <image source="icons/walls_132.png" width="64" height="64"/>
 </tile>
 <tile id="133" type="area">
  <image source="icons/walls_133.png" width="64" height="64"/>
 </tile>
 <tile id="134" type="area">
  <image source="icons/walls_134.png" width="64" height="64"/>
 </tile>
 <tile id="135" type="area">
  <image source="icons/walls_135.png" width="64" height="64"/>
 </tile>
 <tile id="136" type="area">
  <image source="icons/walls_136.png" width="64" height="64"/>
 </tile>
 <tile id="137" type="area">
  <image source="icons/walls_137.png" width="64" height="64"/>
 </tile>
 <tile id="138" type="area">
  <image source="icons/walls_138.png" width="64" height="64"/>
 </tile>
 <tile id="139" type="area">
  <image source="icons/walls_139.png" width="64" height="64"/>
 </tile>
 <tile id="140" type="area">
  <image source="icons/walls_140.png" width="64" height="64"/>
 </tile>
 <tile id="141" type="area">
  <image source="icons/walls_141.png" width="64" height="64"/>
 </tile>
 <tile id="142" type="area">
  <image source="icons/walls_142.png" width="64" height="64"/>
 </tile>
 <tile id="143" type="area">
  <image source="icons/walls_143.png" width="64" height="64"/>
 </tile>
</tileset>
