# Robot's Revenge
%EXT Ck4 # 100% new
%version 1.1
%egahead OLDHEAD.DAT
%version 1.4%EgaGraph robogfx.dat
	%egahead
  ROBOHEAD.DAT%egadict .\tables\robodict.dat
#%audio nothing.dat
%level.name 0 Robot's "home
%patch $1234 $90 "50% # off" $00
%patch $117 "ROBOMAPS.DAT" $00
%maphead robomaph.dat
%patchfile $3192 robo.tli
%end
%egagraph ignored.dat
