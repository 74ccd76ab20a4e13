#include "vissys/daemon/display/input.h"

#include <SDL.h>

static const double DEAD_ZONE = 0.15;
enum { MAX_CONTROLLERS = 8 };

static void take_event(const SDL_Event *event, struct input *input, Uint8 keys[SDL_NUM_SCANCODES])
{
    switch (event->type) {
    case SDL_QUIT: input->quit = true; break;
    case SDL_WINDOWEVENT: input->quit |= event->window.event == SDL_WINDOWEVENT_CLOSE; break;
    case SDL_CONTROLLERDEVICEADDED: SDL_GameControllerOpen(event->cdevice.which); break;
    case SDL_CONTROLLERDEVICEREMOVED:
        SDL_GameControllerClose(SDL_GameControllerFromInstanceID(event->cdevice.which));
        break;
    case SDL_CONTROLLERBUTTONDOWN:
        input->stick.hand_back |= event->cbutton.button == SDL_CONTROLLER_BUTTON_BACK;
        break;
    case SDL_KEYDOWN:
        keys[event->key.keysym.scancode] = 1;
        input->key = event->key.keysym.sym;
        input->quit |= input->key == SDLK_ESCAPE;
        input->stick.hand_back |= input->key == SDLK_t;
        break;
    default: break;
    }
}

static double axis(SDL_GameControllerAxis which)
{
    double sum = 0.0;
    for (int i = 0; i < SDL_NumJoysticks() && i < MAX_CONTROLLERS; i++) {
        SDL_GameController *controller = SDL_GameControllerFromInstanceID(SDL_JoystickGetDeviceInstanceID(i));
        double value = controller ? SDL_GameControllerGetAxis(controller, which) / 32767.0 : 0.0;
        sum += copysign(fmax(fabs(value) - DEAD_ZONE, 0.0) / (1.0 - DEAD_ZONE), value);
    }
    return sum;
}

struct input input_poll(void)
{
    struct input input = {0};
    Uint8 keys[SDL_NUM_SCANCODES] = {0}; /* held now, or tapped since the last poll */
    for (SDL_Event event; SDL_PollEvent(&event);)
        take_event(&event, &input, keys);
    const Uint8 *held = SDL_GetKeyboardState(NULL);
    for (int i = 0; i < SDL_NUM_SCANCODES; i++)
        keys[i] |= held[i];

    input.stick.pitch =
        clamp(keys[SDL_SCANCODE_DOWN] - keys[SDL_SCANCODE_UP] + axis(SDL_CONTROLLER_AXIS_LEFTY), -1, 1);
    input.stick.roll =
        clamp(keys[SDL_SCANCODE_RIGHT] - keys[SDL_SCANCODE_LEFT] + axis(SDL_CONTROLLER_AXIS_LEFTX), -1, 1);
    input.stick.yaw =
        clamp(keys[SDL_SCANCODE_D] - keys[SDL_SCANCODE_A] + axis(SDL_CONTROLLER_AXIS_RIGHTX), -1, 1);
    input.stick.throttle =
        clamp(keys[SDL_SCANCODE_W] - keys[SDL_SCANCODE_S] - axis(SDL_CONTROLLER_AXIS_RIGHTY), -1, 1);
    return input;
}
