#define NUMSOUNDS     LASTSOUND
#define NUMSNDCHUNKS  ((3*LASTSOUND)+LASTMUSIC)

typedef enum {
	SND_STEP,
	SND_BEEP,
	CHIMESND,
	LASTSOUND
} soundnames;

#if LASTSOUND != 3
#error the effects are miscounted
#endif

#define STARTPCSOUNDS     0
#define STARTADLIBSOUNDS  (STARTPCSOUNDS+NUMSOUNDS)
#define STARTDIGISOUNDS   (STARTADLIBSOUNDS+NUMSOUNDS)
#define STARTMUSIC        (STARTDIGISOUNDS+NUMSOUNDS)

typedef enum {
	SCALE_MUS,
	SHORT_MUS,
	LASTMUSIC
} musicnames;
