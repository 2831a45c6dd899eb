<?xml version="1.0" encoding="UTF-8"?>
<tileset version="1.8" name="objects" tilewidth="64" tileheight="64" tilecount="195" columns="0">
 <tile id="19" type="start">
  <image source="icons/objects_19.png" width="64" height="64"/>
 </tile>
 <tile id="20" type="start">
  <image source="icons/objects_20.png" width="64" height="64"/>
 </tile>
 <tile id="21" type="start">
  <image source="icons/objects_21.png" width="64" height="64"/>
 </tile>
 <tile id="22" type="start">
  <image source="icons/objects_22.png" width="64" height="64"/>
 </tile>
 <tile id="23" type="object">
  <image source="../graphics/sprites/0016.png" width="64" height="64"/>
 </tile>
 <tile id="24" type="object">
  <image source="../graphics/sprites/0017.png" width="64" height="64"/>
 </tile>
 <tile id="25" type="object">
  <image source="icons/objects_25.png" width="64" height="64"/>
 </tile>
 <tile id="26" type="object">
  <image source="icons/objects_26.png" width="64" height="64"/>
 </tile>
 <tile id="27" type="object">
  <image source="icons/objects_27.png" width="64" height="64"/>
 </tile>
 <tile id="28" type="object">
  <image source="icons/objects_28.png" width="64" height="64"/>
 </tile>
 <tile id="29" type="object">
  <image source="icons/objects_29.png" width="64" height="64"/>
 </tile>
 <tile id="30" type="object">
  <image source="icons/objects_30.png" width="64" height="64"/>
 </tile>
 <tile id="31" type="object">
  <image source="icons/objects_31.png" width="64" height="64"/>
 </tile>
 <tile id="32" type="object">
  <image source="icons/objects_32.png" width="64" height="64"/>
 </tile>
 <tile id="33" type="object">
  <image source="icons/objects_33.png" width="64" height="64"/>
 </tile>
 <tile id="34" type="object">
  <image source="icons/objects_34.png" width="64" height="64"/>
 </tile>
 <tile id="35" type="object">
  <image source="icons/objects_35.png" width="64" height="64"/>
 </tile>
 <tile id="36" type="object">
  <image source="icons/objects_36.png" width="64" height="64"/>
 </tile>
 <tile id="37" type="object">
  <image source="icons/objects_37.png" width="64" height="64"/>
 </tile>
 <tile id="38" type="object">
  <image source="icons/objects_38.png" width="64" height="64"/>
 </tile>
 <tile id="39" type="object">
  <image source="icons/objects_39.png" width="64" height="64"/>
 </tile>
 <tile id="40" type="object">
  <image source="icons/objects_40.png" width="64" height="64"/>
 </tile>
 <tile id="41" type="object">
  <image source="icons/objects_41.png" width="64" height="64"/>
 </tile>
 <tile id="42" type="object">
  <image source="icons/objects_42.png" width="64" height="64"/>
 </tile>
 <tile id="43" type="object">
  <image source="icons/objects_43.png" width="64" height="64"/>
 </tile>
 <tile id="44" type="object">
  <image source="icons/objects_44.png" width="64" height="64"/>
 </tile>
 <tile id="45" type="object">
  <image source="icons/objects_45.png" width="64" height="64"/>
 </tile>
 <tile id="46" type="object">
  <image source="icons/objects_46.png" width="64" height="64"/>
 </tile>
 <tile id="47" type="object">
  <image source="icons/objects_47.png" width="64" height="64"/>
 </tile>
 <tile id="48" type="object">
  <image source="icons/objects_48.png" width="64" height="64"/>
 </tile>
 <tile id="49" type="object">
  <image source="icons/objects_49.png" width="64" height="64"/>
 </tile>
 <tile id="50" type="object">
  <image source="icons/objects_50.png" width="64" height="64"/>
 </tile>
 <tile id="51" type="object">
  <image source="icons/objects_51.png" width="64" height="64"/>
 </tile>
 <tile id="52" type="object">
  <image source="icons/objects_52.png" width="64" height="64"/>
 </tile>
 <tile id="53" type="object">
  <image source="icons/objects_53.png" width="64" height="64"/>
 </tile>
 <tile id="54" type="object">
  <image source="icons/objects_54.png" width="64" height="64"/>
 </tile>
 <tile id="55" type="object">
  <image source="icons/objects_55.png" width="64" height="64"/>
 </tile>
 <tile id="56" type="object">
  <image source="icons/objects_56.png" width="64" height="64"/>
 </tile>
 <tile id="57" type="object">
  <image source="icons/objects_57.png" width="64" height="64"/>
 </tile>
 <tile id="58" type="object">
  <image source="icons/objects_58.png" width="64" height="64"/>
 </tile>
 <tile id="59" type="object">
  <image source="icons/objects_59.png" width="64" height="64"/>
 </tile>
 <tile id="60" type="object">
  <image source="icons/objects_60.png" width="64" height="64"/>
 </tile>
 <tile id="61" type="object">
  <image source="icons/objects_61.png" width="64" height="64"/>
 </tile>
 <tile id="62" type="object">
  <image source="icons/objects_62.png" width="64" height="64"/>
 </tile>
 <tile id="63" type="object">
  <image source="icons/objects_63.png" width="64" height="64"/>
 </tile>
 <tile id="64" type="object">
  <image source="icons/objects_64.png" width="64" height="64"/>
 </tile>
 <tile id="65" type="object">
  <image source="icons/objects_65.png" width="64" height="64"/>
 </tile>
 <tile id="66" type="object">
  <image source="icons/objects_66.png" width="64" height="64"/>
 </tile>
 <tile id="67" type="object">
  <image source="icons/objects_67.png" width="64" height="64"/>
 </tile>
 <tile id="68" type="object">
  <image source="icons/objects_68.png" width="64" height="64"/>
 </tile>
 <tile id="69" type="object">
  <image source="icons/objects_69.png" width="64" height="64"/>
 </tile>
 <tile id="70" type="object">
  <image source="icons/objects_70.png" width="64" height="64"/>
 </tile>
 <tile id="90" type="turn">
  <image source="icons/objects_90.png" width="64" height="64"/>
 </tile>
 <tile id="91" type="turn">
  <image source="icons/objects_91.png" width="64" height="64"/>
 </tile>
 <tile id="92" type="turn">
  <image source="icons/objects_92.png" width="64" height="64"/>
 </tile>
 <tile id="93" type="turn">
  <image source="icons/objects_93.png" width="64" height="64"/>
 </tile>
 <tile id="94" type="turn">
  <image source="icons/objects_94.png" width="64" height="64"/>
 </tile>
 <tile id="95" type="turn">
  <image source="icons/objects_95.png" width="64" height="64"/>
 </tile>
 <tile id="96" type="turn">
  <image source="icons/objects_96.png" width="64" height="64"/>
 </tile>
 <tile id="97" type="turn">
  <image source="icons/objects_97.png" width="64" height="64"/>
 </tile>
 <tile id="98" type="push wall">
  <image source="icons/objects_98.png" width="64" height="64"/>
 </tile>
 <tile id="99" type="end game">
  <image source="icons/objects_99.png" width="64" height="64"/>
 </tile>
 <tile id="108" type="guard">
  <image source="icons/objects_108.png" width="64" height="64"/>
 </tile>
 <tile id="109" type="guard">
  <image source="icons/objects_109.png" width="64" height="64"/>
 </tile>
 <tile id="110" type="guard">
  <image source="icons/objects_110.png" width="64" height="64"/>
 </tile>
 <tile id="111" type="guard">
  <image source="icons/objects_111.png" width="64" height="64"/>
 </tile>
 <tile id="112" type="guard, patrol">
  <image source="icons/objects_112.png" width="64" height="64"/>
 </tile>
 <tile id="113" type="guard, patrol">
  <image source="icons/objects_113.png" width="64" height="64"/>
 </tile>
 <tile id="114" type="guard, patrol">
  <image source="icons/objects_114.png" width="64" height="64"/>
 </tile>
 <tile id="115" type="guard, patrol">
  <image source="icons/objects_115.png" width="64" height="64"/>
 </tile>
 <tile id="116" type="officer">
  <image source="icons/objects_116.png" width="64" height="64"/>
 </tile>
 <tile id="117" type="officer">
  <image source="icons/objects_117.png" width="64" height="64"/>
 </tile>
 <tile id="118" type="officer">
  <image source="icons/objects_118.png" width="64" height="64"/>
 </tile>
 <tile id="119" type="officer">
  <image source="icons/objects_119.png" width="64" height="64"/>
 </tile>
 <tile id="120" type="officer, patrol">
  <image source="icons/objects_120.png" width="64" height="64"/>
 </tile>
 <tile id="121" type="officer, patrol">
  <image source="icons/objects_121.png" width="64" height="64"/>
 </tile>
 <tile id="122" type="officer, patrol">
  <image source="icons/objects_122.png" width="64" height="64"/>
 </tile>
 <tile id="123" type="officer, patrol">
  <image source="icons/objects_123.png" width="64" height="64"/>
 </tile>
 <tile id="124" type="dead guard">
  <image source="icons/objects_124.png" width="64" height="64"/>
 </tile>
 <tile id="126" type="SS">
  <image source="icons/objects_126.png" width="64" height="64"/>
 </tile>
 <tile id="127" type="SS">
  <image source="icons/objects_127.png" width="64" height="64"/>
 </tile>
 <tile id="128" type="SS">
  <image source="icons/objects_128.png" width="64" height="64"/>
 </tile>
 <tile id="129" type="SS">
  <image source="icons/objects_129.png" width="64" height="64"/>
 </tile>
 <tile id="130" type="SS, patrol">
  <image source="icons/objects_130.png" width="64" height="64"/>
 </tile>
 <tile id="131" type="SS, patrol">
  <image source="icons/objects_131.png" width="64" height="64"/>
 </tile>
 <tile id="132" type="SS, patrol">
  <image source="icons/objects_132.png" width="64" height="64"/>
 </tile>
 <tile id="133" type="SS, patrol">
  <image source="icons/objects_133.png" width="64" height="64"/>
 </tile>
 <tile id="134" type="dog">
  <image source="icons/objects_134.png" width="64" height="64"/>
 </tile>
 <tile id="135" type="dog">
  <image source="icons/objects_135.png" width="64" height="64"/>
 </tile>
 <tile id="136" type="dog">
  <image source="icons/objects_136.png" width="64" height="64"/>
 </tile>
 <tile id="137" type="dog">
  <image source="icons/objects_137.png" width="64" height="64"/>
 </tile>
 <tile id="138" type="dog, patrol">
  <image source="icons/objects_138.png" width="64" height="64"/>
 </tile>
 <tile id="139" type="dog, patrol">
  <image source="icons/objects_139.png" width="64" height="64"/>
 </tile>
 <tile id="140" type="dog, patrol">
  <image source="icons/objects_140.png" width="64" height="64"/>
 </tile>
 <tile id="141" type="dog, patrol">
  <image source="icons/objects_141.png" width="64" height="64"/>
 </tile>
 <tile id="144" type="guard, medium">
  <image source="icons/objects_144.png" width="64" height="64"/>
 </tile>
 <tile id="145" type="guard, medium">
  <image source="icons/objects_145.png" width="64" height="64"/>
 </tile>
 <tile id="146" type="guard, medium">
  <image source="icons/objects_146.png" width="64" height="64"/>
 </tile>
 <tile id="147" type="guard, medium">
  <image source="icons/objects_147.png" width="64" height="64"/>
 </tile>
 <tile id="148" type="guard, medium, patrol">
  <image source="icons/objects_148.png" width="64" height="64"/>
 </tile>
 <tile id="149" type="guard, medium, patrol">
  <image source="icons/objects_149.png" width="64" height="64"/>
 </tile>
 <tile id="150" type="guard, medium, patrol">
  <image source="icons/objects_150.png" width="64" height="64"/>
 </tile>
 <tile id="151" type="guard, medium, patrol">
  <image source="icons/objects_151.png" width="64" height="64"/>
 </tile>
 <tile id="152" type="officer, medium">
  <image source="icons/objects_152.png" width="64" height="64"/>
 </tile>
 <tile id="153" type="officer, medium">
  <image source="icons/objects_153.png" width="64" height="64"/>
 </tile>
 <tile id="154" type="officer, medium">
  <image source="icons/objects_154.png" width="64" height="64"/>
 </tile>
 <tile id="155" type="officer, medium">
  <image source="icons/objects_155.png" width="64" height="64"/>
 </tile>
 <tile id="156" type="officer, medium, patrol">
  <image source="icons/objects_156.png" width="64" height="64"/>
 </tile>
 <tile id="157" type="officer, medium, patrol">
  <image source="icons/objects_157.png" width="64" height="64"/>
 </tile>
 <tile id="158" type="officer, medium, patrol">
  <image source="icons/objects_158.png" width="64" height="64"/>
 </tile>
 <tile id="159" type="officer, medium, patrol">
  <image source="icons/objects_159.png" width="64" height="64"/>
 </tile>
 <tile id="160" type="fake Hitler">
  <image source="icons/objects_160.png" width="64" height="64"/>
 </tile>
 <tile id="162" type="SS, medium">
  <image source="icons/objects_162.png" width="64" height="64"/>
 </tile>
 <tile id="163" type="SS, medium">
  <image source="icons/objects_163.png" width="64" height="64"/>
 </tile>
 <tile id="164" type="SS, medium">
  <image source="icons/objects_164.png" width="64" height="64"/>
 </tile>
 <tile id="165" type="SS, medium">
  <image source="icons/objects_165.png" width="64" height="64"/>
 </tile>
 <tile id="166" type="SS, medium, patrol">
  <image source="icons/objects_166.png" width="64" height="64"/>
 </tile>
 <tile id="167" type="SS, medium, patrol">
  <image source="icons/objects_167.png" width="64" height="64"/>
 </tile>
 <tile id="168" type="SS, medium, patrol">
  <image source="icons/objects_168.png" width="64" height="64"/>
 </tile>
 <tile id="169" type="SS, medium, patrol">
  <image source="icons/objects_169.png" width="64" height="64"/>
 </tile>
 <tile id="170" type="dog, medium">
  <image source="icons/objects_170.png" width="64" height="64"/>
 </tile>
 <tile id="171" type="dog, medium">
  <image source="icons/objects_171.png" width="64" height="64"/>
 </tile>
 <tile id="172" type="dog, medium">
  <image source="icons/objects_172.png" width="64" height="64"/>
 </tile>
 <tile id="173" type="dog, medium">
  <image source="icons/objects_173.png" width="64" height="64"/>
 </tile>
 <tile id="174" type="dog, medium, patrol">
  <image source="icons/objects_174.png" width="64" height="64"/>
 </tile>
 <tile id="175" type="dog, medium, patrol">
  <image source="icons/objects_175.png" width="64" height="64"/>
 </tile>
 <tile id="176" type="dog, medium, patrol">
  <image source="icons/objects_176.png" width="64" height="64"/>
 </tile>
 <tile id="177" type="dog, medium, patrol">
  <image source="icons/objects_177.png" width="64" height="64"/>
 </tile>
 <tile id="178" type="Hitler">
  <image source="icons/objects_178.png" width="64" height="64"/>
 </tile>
 <tile id="179" type="Fettgesicht">
  <image source="icons/objects_179.png" width="64" height="64"/>
 </tile>
 <tile id="180" type="guard, hard">
  <image source="icons/objects_180.png" width="64" height="64"/>
 </tile>
 <tile id="181" type="guard, hard">
  <image source="icons/objects_181.png" width="64" height="64"/>
 </tile>
 <tile id="182" type="guard, hard">
  <image source="icons/objects_182.png" width="64" height="64"/>
 </tile>
 <tile id="183" type="guard, hard">
  <image source="icons/objects_183.png" width="64" height="64"/>
 </tile>
 <tile id="184" type="guard, hard, patrol">
  <image source="icons/objects_184.png" width="64" height="64"/>
 </tile>
 <tile id="185" type="guard, hard, patrol">
  <image source="icons/objects_185.png" width="64" height="64"/>
 </tile>
 <tile id="186" type="guard, hard, patrol">
  <image source="icons/objects_186.png" width="64" height="64"/>
 </tile>
 <tile id="187" type="guard, hard, patrol">
  <image source="icons/objects_187.png" width="64" height="64"/>
 </tile>
 <tile id="188" type="officer, hard">
  <image source="icons/objects_188.png" width="64" height="64"/>
 </tile>
 <tile id="189" type="officer, hard">
  <image source="icons/objects_189.png" width="64" height="64"/>
 </tile>
 <tile id="190" type="officer, hard">
  <image source="icons/objects_190.png" width="64" height="64"/>
 </tile>
 <tile id="191" type="officer, hard">
  <image source="icons/objects_191.png" width="64" height="64"/>
 </tile>
 <tile id="192" type="officer, hard, patrol">
  <image source="icons/objects_192.png" width="64" height="64"/>
 </tile>
 <tile id="193" type="officer, hard, patrol">
  <image source="icons/objects_193.png" width="64" height="64"/>
 </tile>
 <tile id="194" type="officer, hard, patrol">
  <image source="icons/objects_194.png" width="64" height="64"/>
 </tile>
 <tile id="195" type="officer, hard, patrol">
  <image source="icons/objects_195.png" width="64" height="64"/>
 </tile>
 <tile id="196" type="Schabbs">
  <image source="icons/objects_196.png" width="64" height="64"/>
 </tile>
 <tile id="197" type="Gretel">
  <image source="icons/objects_197.png" width="64" height="64"/>
 </tile>
 <tile id="198" type="SS, hard">
  <image source="icons/objects_198.png" width="64" height="64"/>
 </tile>
 <tile id="199" type="SS, hard">
  <image source="icons/objects_199.png" width="64" height="64"/>
 </tile>
 <tile id="200" type="SS, hard">
  <image source="icons/objects_200.png" width="64" height="64"/>
 </tile>
 <tile id="201" type="SS, hard">
  <image source="icons/objects_201.png" width="64" height="64"/>
 </tile>
 <tile id="202" type="SS, hard, patrol">
  <image source="icons/objects_202.png" width="64" height="64"/>
 </tile>
 <tile id="203" type="SS, hard, patrol">
  <image source="icons/objects_203.png" width="64" height="64"/>
 </tile>
 <tile id="204" type="SS, hard, patrol">
  <image source="icons/objects_204.png" width="64" height="64"/>
 </tile>
 <tile id="205" type="SS, hard, patrol">
  <image source="icons/objects_205.png" width="64" height="64"/>
 </tile>
 <tile id="206" type="dog, hard">
  <image source="icons/objects_206.png" width="64" height="64"/>
 </tile>
 <tile id="207" type="dog, hard">
  <image source="icons/objects_207.png" width="64" height="64"/>
 </tile>
 <tile id="208" type="dog, hard">
  <image source="icons/objects_208.png" width="64" height="64"/>
 </tile>
 <tile id="209" type="dog, hard">
  <image source="icons/objects_209.png" width="64" height="64"/>
 </tile>
 <tile id="210" type="dog, hard, patrol">
  <image source="icons/objects_210.png" width="64" height="64"/>
 </tile>
 <tile id="211" type="dog, hard, patrol">
  <image source="icons/objects_211.png" width="64" height="64"/>
 </tile>
 <tile id="212" type="dog, hard, patrol">
  <image source="icons/objects_212.png" width="64" height="64"/>
 </tile>
 <tile id="213" type="dog, hard, patrol">
  <image source="icons/objects_213.png" width="64" height="64"/>
 </tile>
 <tile id="214" type="Hans">
  <image source="icons/objects_214.png" width="64" height="64"/>
 </tile>
 <tile id="215" type="Giftmacher">
  <image source="icons/objects_215.png" width="64" height="64"/>
 </tile>
 <tile id="216" type="mutant">
  <image source="icons/objects_216.png" width="64" height="64"/>
 </tile>
 <tile id="217" type="mutant">
  <image source="icons/objects_217.png" width="64" height="64"/>
 </tile>
 <tile id="218" type="mutant">
  <image source="icons/objects_218.png" width="64" height="64"/>
 </tile>
 <tile id="219" type="mutant">
  <image source="icons/objects_219.png" width="64" height="64"/>
 </tile>
 <tile id="220" type="mutant, patrol">
  <image source="icons/objects_220.png" width="64" height="64"/>
 </tile>
 <tile id="221" type="mutant, patrol">
  <image source="icons/objects_221.png" width="64" height="64"/>
 </tile>
 <tile id="222" type="mutant, patrol">
  <image source="icons/objects_222.png" width="64" height="64"/>
 </tile>
 <tile id="223" type="mutant, patrol">
  <image source="icons/objects_223.png" width="64" height="64"/>
 </tile>
 <tile id="224" type="ghost">
  <image source="icons/objects_224.png" width="64" height="64"/>
 </tile>
 <tile id="225" type="ghost">
  <image source="icons/objects_225.png" width="64" height="64"/>
 </tile>
 <tile id="226" type="ghost">
  <image source="icons/objects_226.png" width="64" height="64"/>
 </tile>
 <tile id="227" type="ghost">
  <image source="icons/objects_227.png" width="64" height="64"/>
 </tile>
 <tile id="234" type="mutant, medium">
  <image source="icons/objects_234.png" width="64" height="64"/>
 </tile>
 <tile id="235" type="mutant, medium">
  <image source="icons/objects_235.png" width="64" height="64"/>
 </tile>
 <tile id="236" type="mutant, medium">
  <image source="icons/objects_236.png" width="64" height="64"/>
 </tile>
 <tile id="237" type="mutant, medium">
  <image source="icons/objects_237.png" width="64" height="64"/>
 </tile>
 <tile id="238" type="mutant, medium, patrol">
  <image source="icons/objects_238.png" width="64" height="64"/>
 </tile>
 <tile id="239" type="mutant, medium, patrol">
  <image source="icons/objects_239.png" width="64" height="64"/>
 </tile>
 <tile id="240" type="mutant, medium, patrol">
  <image source="icons/objects_240.png" width="64" height="64"/>
 </tile>
 <tile id="241" type="mutant, medium, patrol">
  <image source="icons/objects_241.png" width="64" height="64"/>
 </tile>
 <tile id="252" type="mutant, hard">
  <image source="icons/objects_252.png" width="64" height="64"/>
 </tile>
 <tile id="253" type="mutant, hard">
  <image source="icons/objects_253.png" width="64" height="64"/>
 </tile>
 <tile id="254" type="mutant, hard">
  <image source="icons/objects_254.png" width="64" height="64"/>
 </tile>
 <tile id="255" type="mutant, hard">
  <image source="icons/objects_255.png" width="64" height="64"/>
 </tile>
 <tile id="256" type="mutant, hard, patrol">
  <image source="icons/objects_256.png" width="64" height="64"/>
 </tile>
 <tile id="257" type="mutant, hard, patrol">
  <image source="icons/objects_257.png" width="64" height="64"/>
 </tile>
 <tile id="258" type="mutant, hard, patrol">
  <image source="icons/objects_258.png" width="64" height="64"/>
 </tile>
 <tile id="259" type="mutant, hard, patrol">
  <image source="icons/objects_259.png" width="64" height="64"/>
 </tile>
 <tile id="500">
  <image source="icons/objects_500.png" width="64" height="64"/>
 </tile>
</tileset>
