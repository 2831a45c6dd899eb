#ifndef WL_DEF_H
#define WL_DEF_H

#include <stdint.h>
#include "version.h"
#include "audiowl6.h"
#ifdef FULL_GAME
    #include "gfxv_all.h"
#else
    #include "gfxv_try.h"
#endif

enum sizes { WORD_SIZE = sizeof(uint16_t) };

enum
{
    SPR_SIGN,
#ifdef FULL_GAME
    SPR_BOSS,
#endif
    SPR_STAT_0,SPR_STAT_1,
    SPR_FIST
};

#endif
