typedef enum {
    H_FIRSTPIC=2,
    H_SECONDPIC,        // 3
    C_FIRSTPIC,
    C_SECONDPIC,
    C_THIRDPIC,
    TITLEPIC,
    SCORESPIC,
    BOSSPIC,
    PAUSEPIC,           /* the last picture */

    T_HELPART=12,
    OWNPALETTE,
    ENUMEND
} graphicnums;

#define README_LUMP_START   2
#define README_LUMP_END     3
#define LATCHPICS_LUMP_END  10
#define TEXT_LUMP_START     12

#define NUMCHUNKS    14
#define NUMFONT      1
#define NUMPICS      (PAUSEPIC - NUMFONT)
#define NUMSPRITES   0
#define NUMTILE8     72
#define STARTFONT    1
#define STARTPICS    2
#define STARTSPRITES 11
#define STARTTILE8   11
#define STARTEXTERNS 12
