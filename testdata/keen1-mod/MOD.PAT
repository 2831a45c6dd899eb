%version 1.1
%patchfile 0x131F8 tiles.tli
%version 1.31
%patchfile 0x130F8 tiles.tli
%patch 82004 "The end." 0
%egasprit robots.dat
%level.file 2 maps\second.lev
%end
