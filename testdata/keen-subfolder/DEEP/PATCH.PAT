%ext ck4
%version 1.4
%gamemaps maps.dat
%ckmhead.obj ck4mhead.obj
%end
