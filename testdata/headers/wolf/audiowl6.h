#define NUMSOUNDS         3
#define NUMSNDCHUNKS      11

enum soundnames
{
    STEPSND,     // 0
    BEEPSND,     // 1
#ifndef EARLY
    CHIMESND,    // 2
#endif
    LASTSOUND
};

#define STARTPCSOUNDS     0
#define STARTADLIBSOUNDS  3
#define STARTDIGISOUNDS   6
#define STARTMUSIC        9

enum musicnames
{
    SCALE_MUS,
    STUB_MUS,
    LASTMUSIC
};
