#define NUMSOUNDS		LASTSOUND
#define NUMSNDCHUNKS		(2*NUMSOUNDS+LASTMUSIC)
#define STARTADLIBSOUNDS	NUMSOUNDS
#define STARTMUSIC		(STARTADLIBSOUNDS+NUMSOUNDS)

typedef enum {
	STEPSND,
	BEEPSND,
	CHIMESND,

	LASTSOUND
} soundnames;

typedef enum { Rising_Scale, Short_Scale, Endless_Scale, LASTMUSIC } musicnames;
