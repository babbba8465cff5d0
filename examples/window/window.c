/* The natives of window.bfpp. With WINDOW_SNAPSHOT=N, it saves frame N as snapshot.bmp and ends. */
#include <SDL2/SDL.h>
#include <bfx.h>

enum { SCALE = 4, MILLISECONDS_A_FRAME = 16 };

static SDL_Window *window;
static SDL_Surface *picture;

static uint8_t open_window(bfx_machine *m, const uint8_t args[8]) {
    const int width = args[0], height = args[1];
    (void)m;
    if (!SDL_Init(SDL_INIT_VIDEO)) {
        window = SDL_CreateWindow("BFPP", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED,
                                  SCALE * width, SCALE * height, 0);
        picture = SDL_CreateRGBSurfaceWithFormat(0, width, height, 32, SDL_PIXELFORMAT_RGB888);
    }
    if (!window || !picture) SDL_Log("cannot open a window: %s", SDL_GetError());
    return window && picture;
}

/* x and y count from 1 at the bottom right. */
static uint8_t plot(bfx_machine *m, const uint8_t args[8]) {
    const uint8_t colour = args[0];
    SDL_Rect pixel = {picture->w - args[1], picture->h - args[2], 1, 1};
    (void)m;
    SDL_FillRect(picture, &pixel, SDL_MapRGB(picture->format, colour, colour * colour / 255, 160 - colour / 2));
    return 0;
}

static uint8_t show(bfx_machine *m, const uint8_t args[8]) {
    static int frame;
    const char *snapshot = SDL_getenv("WINDOW_SNAPSHOT");
    SDL_Event event;
    (void)m, (void)args;
    SDL_BlitScaled(picture, NULL, SDL_GetWindowSurface(window), NULL);
    SDL_UpdateWindowSurface(window);
    if (snapshot && frame++ == SDL_atoi(snapshot)) {
        if (SDL_SaveBMP(picture, "snapshot.bmp")) SDL_Log("cannot save it: %s", SDL_GetError());
        return 0;
    }
    SDL_Delay(MILLISECONDS_A_FRAME);
    while (SDL_PollEvent(&event))
        if (event.type == SDL_QUIT) return 0;
    return 1;
}

void bfx_setup(bfx_machine *m) {
    bfx_bind(m, 0, open_window);
    bfx_bind(m, 1, plot);
    bfx_bind(m, 2, show);
}
