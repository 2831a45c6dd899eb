/* The graphics of the made-up Keen. °±² Not UTF-8. */
#ifndef GRAPHICS_H
#define GRAPHICS_H

#define START_LUMP(name, spare) name, spare=name-1,
#define END_LUMP(name, spare) spare, name=spare-1,

#define NUMCHUNKS    NUMGRCHUNKS
#define NUMFONT      1
#define NUMPICS      3
#define NUMPICM      1
#define NUMSPRITES   4
#define NUMTILE8     24	// more than there are
#define NUMTILE8M    5
#define NUMTILE16    36
#define NUMTILE16M   36

#define STARTFONT    3
#define STARTPICS    (STARTFONT+NUMFONT)
#define STARTPICM    (STARTPICS+NUMPICS)
#define STARTSPRITES (STARTPICM+NUMPICM)
#define STARTTILE8   (STARTSPRITES+NUMSPRITES)
#define STARTTILE8M  (STARTTILE8+1)
#define STARTTILE16  (STARTTILE8M+1)
#define STARTTILE16M (STARTTILE16+NUMTILE16)
#define STARTEXTERNS (STARTTILE16M+NUMTILE16M)

typedef enum {
	LASTFONT=STARTPICS-1,
	POSTERPIC,
	REDWALLPIC,
	GREENWALLPIC,	// the last picture

	GHOSTPICM,

	START_LUMP(ROBOT_LUMP_START, __ROBOTSTART)
	ROBOT1SPR,
	ROBOT2SPR,
	END_LUMP(ROBOT_LUMP_END, __ROBOTEND)

	START_LUMP(ITEM_LUMP_START, __ITEMSTART)
	STARSPR,
	GHOSTSPR,
	END_LUMP(ITEM_LUMP_END, __ITEMEND)

	LASTTILE=STARTEXTERNS-1,
	T_MANUAL,
	COUNTING,
	NUMGRCHUNKS
} graphicnums;

#undef START_LUMP
#undef END_LUMP
#endif
