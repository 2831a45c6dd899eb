#define CARMACIZED
//#define FULL_GAME
