/* KMS against a made-up device. The libdrm and SDL functions that it calls are defined here. */
#include "tests/support/check.h"

#include <SDL_syswm.h>
#include <stdatomic.h>
#include <sys/eventfd.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/daemon/display/kms_device.h"
#include "vissys/daemon/display/window_system.h"

/* A connector's encoder and CRTC have its number. */
enum { LIT = 31, UNPLUGGED, DARK, UNPROBED, EDID_PROPERTY = 7, PERIOD_NS = 20000000 };
static uint32_t connector_ids[] = {LIT, UNPLUGGED, DARK, UNPROBED}, property_ids[] = {EDID_PROPERTY};
static uint64_t edid_blob_ids[] = {1};
/* CTA-861's 1080p at 59.94 Hz, 720p at 50 Hz, and 1080i at 50 fields a second. */
static drmModeModeInfo modes[] = {
    {.clock = 148352, .hdisplay = 1920, .htotal = 2200, .vdisplay = 1080, .vtotal = 1125},
    {.clock = 74250,
     .hdisplay = 1280,
     .htotal = 1980,
     .vdisplay = 720,
     .vtotal = 750,
     .type = DRM_MODE_TYPE_PREFERRED},
    {.clock = 74250,
     .hdisplay = 1920,
     .htotal = 2640,
     .vdisplay = 1080,
     .vtotal = 1125,
     .flags = DRM_MODE_FLAG_INTERLACE}};

static struct {
    int fd; /* readable while a flip's event waits */
    atomic_int probes;
    uint64_t refreshes;
    uint32_t asked_crtc;
    bool off;
    SDL_bool waiting_for_flip;
    int window_x;
} device;

static void *copy_of(const void *object, size_t size)
{
    return memcpy(allocate(1, size), object, size);
}
#define NEW(type, ...) copy_of(&(type){__VA_ARGS__}, sizeof(type))

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name, misc-unused-parameters)
#pragma GCC diagnostic ignored "-Wunused-parameter"

drmModeResPtr drmModeGetResources(int fd)
{
    return NEW(drmModeRes, .count_connectors = COUNT_OF(connector_ids), .connectors = connector_ids);
}

drmModeConnectorPtr drmModeGetConnectorCurrent(int fd, uint32_t id)
{
    return NEW(drmModeConnector, .connector_id = id, .encoder_id = id == DARK ? 0 : id,
               .connector_type = id == UNPROBED ? DRM_MODE_CONNECTOR_HDMIA : DRM_MODE_CONNECTOR_DisplayPort,
               .connector_type_id = id - LIT + 1,
               .connection = id == UNPLUGGED ? DRM_MODE_DISCONNECTED : DRM_MODE_CONNECTED,
               .count_modes = id == UNPROBED ? 0 : COUNT_OF(modes), .modes = modes, .count_props = id == LIT,
               .props = property_ids, .prop_values = edid_blob_ids);
}

drmModeConnectorPtr drmModeGetConnector(int fd, uint32_t id)
{
    device.probes++;
    drmModeConnector *connector = drmModeGetConnectorCurrent(fd, id);
    connector->count_modes = COUNT_OF(modes);
    return connector;
}

drmModeEncoderPtr drmModeGetEncoder(int fd, uint32_t id)
{
    return NEW(drmModeEncoder, .crtc_id = id);
}

drmModeCrtcPtr drmModeGetCrtc(int fd, uint32_t id)
{
    return NEW(drmModeCrtc, .mode_valid = true, .mode = modes[id == LIT ? 0 : 2]);
}

drmModePropertyPtr drmModeGetProperty(int fd, uint32_t id)
{
    return NEW(drmModePropertyRes, .name = "EDID");
}

drmModePropertyBlobPtr drmModeGetPropertyBlob(int fd, uint32_t id)
{
    static uint8_t edid[128] = {[72 + 3] = 0xfc, 0, 'B', 'e', 'a', 'm', 'e', 'r', '\n', ' '};
    return NEW(drmModePropertyBlobRes, .length = sizeof edid, .data = edid);
}

#define FREED_BY(function, type)                                                                             \
    void function(type object)                                                                               \
    {                                                                                                        \
        free(object);                                                                                        \
    }
FREED_BY(drmModeFreeResources, drmModeResPtr)
FREED_BY(drmModeFreeConnector, drmModeConnectorPtr)
FREED_BY(drmModeFreeEncoder, drmModeEncoderPtr)
FREED_BY(drmModeFreeCrtc, drmModeCrtcPtr)
FREED_BY(drmModeFreeProperty, drmModePropertyPtr)
FREED_BY(drmModeFreePropertyBlob, drmModePropertyBlobPtr)

int drmCrtcGetSequence(int fd, uint32_t crtc, uint64_t *sequence, uint64_t *ns)
{
    device.asked_crtc = crtc;
    *sequence = device.refreshes;
    *ns = device.refreshes * PERIOD_NS;
    return device.off || crtc == 0 ? -1 : 0;
}

int drmHandleEvent(int fd, drmEventContextPtr handlers)
{
    eventfd_read(fd, &(eventfd_t){0});
    handlers->page_flip_handler(fd, 0, 0, 0, &device.waiting_for_flip);
    return 0;
}

SDL_bool SDL_GetWindowWMInfo(SDL_Window *window, SDL_SysWMinfo *info)
{
    info->info.kmsdrm.drm_fd = device.fd;
    return SDL_TRUE;
}

int SDL_GetDisplayBounds(int display, SDL_Rect *rect)
{
    *rect = (SDL_Rect[]){{0, 0, 1920, 1080}, {1920, 0, 1280, 720}, {3200, 0, 1920, 1080}}[display];
    return 0;
}

void SDL_SetWindowPosition(SDL_Window *window, int x, int y)
{
    device.window_x = x;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name, misc-unused-parameters)

TEST(connectors_are_listed_with_the_mode_that_is_set_or_else_preferred)
{
    static struct connector_list list;
    device.probes = 0;
    kms_list_connectors(-1, &list);
    char text[200];
    connector_list_describe(&list, text, sizeof text);
    assert_string_equal(text, "0 (DP-1, 1920x1080), 1 (DP-3, 1280x720), 2 (HDMI-A-4, 1920x1080)");
    assert_near(list.items[0].hz, 59.94, 1e-3);
    assert_near(list.items[1].hz, 50, 1e-9);
    assert_near(list.items[2].hz, 50, 1e-9);
    assert_int_equal(list.items[2].area.x, 1920 + 1280);
    assert_string_equal(list.items[0].monitor, "Beamer");
    assert_int_equal(device.probes, 1);
}

static const struct window_system *const kms = &window_system_kms;

/* A window on the third display. */
static struct {
    void *state, *surface;
    struct connector_list connectors;
    struct swapchain chain;
} shown;

static int open_window(void **state)
{
    (void)state;
    struct error err;
    device.fd = eventfd(0, EFD_CLOEXEC);
    device.refreshes = 1000;
    device.window_x = 0;
    shown.state = kms->open(NULL, &err);
    assert_int_equal(kms->read_connectors(shown.state, &shown.connectors), DESKTOP_CONNECTORS_CHANGED);
    swapchain_init(&shown.chain, FEEDBACK_NONE, 50);
    shown.surface = kms->attach(shown.state, NULL, &shown.chain);
    kms->place(shown.surface, (struct window_place){.filled = &shown.connectors.items[2]});
    return 0;
}

static int close_window(void **state)
{
    (void)state;
    if (shown.surface)
        kms->detach(shown.surface);
    kms->close(shown.state);
    return close(device.fd);
}

static bool is_ready(void)
{
    int64_t now_ns = (int64_t)device.refreshes * PERIOD_NS + NS_PER_MS;
    kms->poll(shown.surface);
    swapchain_note_poll(&shown.chain, now_ns);
    return swapchain_is_ready(&shown.chain, now_ns);
}

static void swap(int refreshes_before_the_flip_is_queued)
{
    swapchain_submit(&shown.chain, (struct picture_note){SLOT_FRESH, 0},
                     (int64_t)device.refreshes * PERIOD_NS + 2 * NS_PER_MS);
    device.refreshes += (uint64_t)refreshes_before_the_flip_is_queued;
    kms->after_swap(shown.surface);
}

TEST(a_window_is_made_on_its_display_and_put_back_there)
{
    struct pixel_rect area;
    assert_true(kms->adapt_creation(shown.state, &shown.connectors.items[1], &area));
    assert_true(pixel_rects_equal(area, (struct pixel_rect){1920, 0, 1280, 720}));
    assert_false(kms->adapt_creation(shown.state, &(struct connector){.name = "DP-2"}, &area));
    assert_int_equal(device.window_x, 3200);
    swap(0);
    assert_int_equal(device.asked_crtc, UNPROBED);
}

TEST(a_flip_is_over_only_at_the_refresh_after_it_was_queued)
{
    for (int overrun = 0; overrun <= 1; overrun++) {
        assert_true(is_ready());
        swap(overrun);
        assert_false(is_ready());
        device.refreshes++;
    }
    assert_true(is_ready());
}

TEST(a_crtc_that_is_off_gets_no_pictures_until_it_is_back)
{
    swap(0);
    device.off = true;
    device.refreshes += 500;
    assert_false(is_ready());
    assert_true(swapchain_is_stalled(&shown.chain));
    device.off = false;
    assert_true(is_ready());
}

TEST(the_last_flip_event_is_read_before_its_window_is_freed)
{
    swap(0);
    device.waiting_for_flip = SDL_TRUE;
    device.refreshes++;
    eventfd_write(device.fd, 1);
    kms->detach(shown.surface);
    shown.surface = NULL;
    assert_false(device.waiting_for_flip);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(connectors_are_listed_with_the_mode_that_is_set_or_else_preferred),
        cmocka_unit_test_setup_teardown(a_window_is_made_on_its_display_and_put_back_there, open_window,
                                        close_window),
        cmocka_unit_test_setup_teardown(a_flip_is_over_only_at_the_refresh_after_it_was_queued, open_window,
                                        close_window),
        cmocka_unit_test_setup_teardown(a_crtc_that_is_off_gets_no_pictures_until_it_is_back, open_window,
                                        close_window),
        cmocka_unit_test_setup_teardown(the_last_flip_event_is_read_before_its_window_is_freed, open_window,
                                        close_window),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
