typedef enum {
    H_FIRSTPIC=2,
    H_SECONDPIC,        // 3
    C_FIRSTPIC,
    C_SECONDPIC,
    C_THIRDPIC,
    TITLEPIC,
    SCORESPIC,
    PAUSEPIC,           /* the last picture */

    T_HELPART=11,
    OWNPALETTE,
    ENUMEND
} graphicnums;

#define README_LUMP_START   2
#define README_LUMP_END     3
#define LATCHPICS_LUMP_END  9
#define TEXT_LUMP_START     11

#define NUMCHUNKS    13
#define NUMFONT      1
#define NUMPICS      (PAUSEPIC - NUMFONT)
#define NUMSPRITES   0
#define NUMTILE8     72
#define STARTFONT    1
#define STARTPICS    2
#define STARTSPRITES 10
#define STARTTILE8   10
#define STARTEXTERNS 11
