/* The doctor's judgement on made-up computers: a sound hall, and then one thing wrong at a time. */
#include <stdlib.h>
#include <unistd.h>

#include "tests/support/check.h"
#include "vissys/base/memory.h"
#include "vissys/base/text.h"
#include "vissys/doctor/checks.h"
#include "vissys/doctor/isolate.h"

enum { PROJECTORS = 3, MONITOR = 3, CHANNELS = 4, SLOTS = 1000 };

static struct facts hall;
static struct status *const status = &hall.run.status;
static struct connector *const displays = hall.survey.connectors.items;
static struct channel_facts *const channels = hall.rig.channels;

static void add_channel(int index)
{
    displays[index] = (struct connector){
        .area = {1920 * index, 0, 1920, 1200}, .width_px = 1920, .height_px = 1200, .hz = 60};
    snprintf(displays[index].name, sizeof displays[index].name, "DP-%d", index + 1);
    channels[index] = (struct channel_facts){.output = {.display = -1, .width_px = 1920, .height_px = 1200},
                                             .width_px = 1920,
                                             .height_px = 1200,
                                             .view_side_px = 2400,
                                             .is_projector = index < PROJECTORS};
    snprintf(channels[index].name, sizeof channels[index].name, "c%d", index);
    memcpy(channels[index].output.connector, displays[index].name, CONNECTOR_NAME_SIZE);
    status->channels[index] =
        (struct channel_status){.output.feedback = FEEDBACK_COUNTERS, .counts[SLOT_FRESH] = SLOTS};
}

static void make_sound_hall(void)
{
    const struct gpu_info gpu = {.name = "Radeon",
                                 .device = "/dev/dri/renderD128",
                                 .priority = GPU_PRIORITY_HIGH,
                                 .max_image_px = 16384};
    hall =
        (struct facts){.machine = {.user = "ig",
                                   .max_descriptors = 4096,
                                   .node_count = 2,
                                   .nodes = {{"/dev/dri/card0", "amdgpu", "video", false, true, true},
                                             {"/dev/dri/renderD128", "amdgpu", "render", true, true, true}}},
                       .survey = {.has_display = true,
                                  .has_gl = true,
                                  .window_system = "x11",
                                  .connectors.count = CHANNELS,
                                  .gpu = gpu},
                       .rig.channel_count = CHANNELS,
                       .run = {.outcome = RUN_DONE,
                               .status = {.refresh_hz = 60,
                                          .gpu = {gpu, gpu, .shared = true},
                                          .niceness = -15,
                                          .may_be_realtime = true,
                                          .slots = SLOTS,
                                          .frames = SLOTS,
                                          .scale = 1,
                                          .channel_count = CHANNELS}}};
    histogram_add(&status->latency, 20);
    for (int i = 0; i < CHANNELS; i++)
        add_channel(i);
}

/* `expected` lists all that is not fine, a fault with "!" after it; their words must hold `part`. The hall is
 * then sound again. */
#define assert_finds(expected, part) check_findings(expected, part, __LINE__)
static void check_findings(const char *expected, const char *part, int line)
{
    struct findings findings = {0};
    check_all(&hall, &findings);
    char found[400] = "", words[8000] = "";
    for (int i = 0; i < findings.list.count; i++) {
        const struct finding *finding = &findings.list.items[i];
        assert_int_equal(finding->level == FINDING_OK, finding->remedy[0] == '\0');
        if (finding->level != FINDING_OK)
            snprintf(found + strlen(found), sizeof found - strlen(found), "%s%s%s", found[0] ? " " : "",
                     finding->check, finding->level == FINDING_FAULT ? "!" : "");
        if (finding->level != FINDING_OK || !expected[0])
            snprintf(words + strlen(words), sizeof words - strlen(words), "%s %s\n", finding->text,
                     finding->remedy);
    }
    free(findings.list.items);
    make_sound_hall();
    if (strcmp(found, expected) != 0)
        check_failed(__FILE__, line, "found \"%s\", expected \"%s\":\n%s", found, expected, words);
    check_mentions(words, part, __FILE__, line);
}

static void draw_in_software(void)
{
    hall.survey.gpu = (struct gpu_info){.name = "llvmpipe", .software = true, .max_image_px = 16384};
    status->gpu.daemon = status->gpu.renderer = hall.survey.gpu;
}

TEST(a_sound_hall_has_nothing_to_fix)
{
    assert_finds("", "/dev/dri/renderD128 has the driver amdgpu");
    assert_finds("", "Display 2 on x11 is DP-3: 1920x1200 at 60.00 Hz");
}

TEST(software_rendering_is_traced_to_its_cause)
{
    draw_in_software();
    hall.machine.nodes[1].may_open = false;
    assert_finds("device software!", "sudo usermod -aG render ig");
    draw_in_software();
    assert_finds("software", "apt-get install");
    draw_in_software();
    hall.machine.software_forced = true;
    assert_finds("software", "unset LIBGL_ALWAYS_SOFTWARE");
    draw_in_software();
    hall.machine.node_count = 1;
    assert_finds("software", "There is no GPU");
    hall.machine.nodes[0].may_open = false;
    assert_finds("device", "sudo usermod -aG video ig");
    hall.machine.nodes[0].may_open = hall.machine.nodes[0].group_may_open = false;
    assert_finds("device", "sudo setfacl -m u:ig:rw /dev/dri/card0");
}

TEST(both_processes_need_the_one_gpu)
{
    strcpy(status->gpu.renderer.device, "/dev/dri/renderD129");
    assert_finds("gpu!", "device = \"/dev/dri/renderD128\"");
    status->gpu.renderer = (struct gpu_info){.name = "llvmpipe", .software = true};
    hall.machine.nodes[1].may_open = false;
    assert_finds("device gpu! software!", "usermod");
    strcpy(status->gpu.device_fault, "no such node");
    strcpy(hall.gpu_settings.device, "/dev/dri/renderD130");
    assert_finds("gpu!", "no such node. take gpu.device out");
    hall.survey.has_gl = false;
    hall.run.outcome = RUN_SKIPPED;
    error_set(&hall.survey.gl_failure, ERR_GL, "no EGL");
    assert_finds("gpu!", "no EGL");
}

TEST(copied_frames_are_judged_by_what_was_asked)
{
    const char *expected[] = {[FRAMES_AUTO] = "frames", [FRAMES_SHARED] = "frames!", [FRAMES_COPIED] = ""};
    for (enum frame_sharing wanted = 0; wanted < COUNT_OF(expected); wanted++) {
        status->gpu.shared = false;
        strcpy(status->gpu.sharing_fault, "there is no Vulkan loader");
        hall.gpu_settings.frames = wanted;
        assert_finds(expected[wanted],
                     wanted == FRAMES_COPIED ? "as the settings ask" : "install libvulkan1");
    }
}

TEST(priorities_and_limits)
{
    status->may_be_realtime = false;
    assert_finds("priority", "printf 'ig - %s\\n' 'nice -15'");
    status->may_be_realtime = false;
    status->niceness = 5;
    assert_finds("priority", "without 'nice'");
    hall.survey.gpu.priority = GPU_PRIORITY_NORMAL;
    assert_finds("gpu-priority", "CAP_SYS_NICE");
    hall.machine.max_descriptors = 256;
    assert_finds("descriptors", "prlimit");
    channels[1].view_side_px = 16384;
    assert_finds("", "16384");
    channels[1].view_side_px = 16385;
    assert_finds("limits", "\"c1\" is drawn with less detail");
    channels[1].output.height_px = 16385;
    assert_finds("limits!", "\"c1\" does not fit");
}

static void go_by_number(int channel, int display)
{
    channels[channel].output.connector[0] = '\0';
    channels[channel].output.display = display;
}

static void go_by_position(int channel, int x_px, int width_px)
{
    channels[channel].output = (struct output_desc){
        .display = -1, .placed = true, .x_px = x_px, .width_px = width_px, .height_px = 1200};
    channels[channel].width_px = width_px;
}

TEST(each_channel_needs_a_display_of_its_own)
{
    strcpy(displays[1].name, "HDMI-1");
    assert_finds("connector!", "\"c1\" needs the connector DP-2");
    go_by_number(1, CHANNELS);
    assert_finds("connector!", "needs display 4");
    go_by_number(1, 1);
    assert_finds("numbering", "\"connector\": \"DP-2\"");
    go_by_number(0, 0);
    hall.rig.channel_count = hall.survey.connectors.count = 1;
    assert_finds("", "");
    go_by_number(1, 0);
    assert_finds("numbering overlap!", "\"c0\" and \"c1\" both fill DP-1");
    go_by_position(1, 1920 * CHANNELS, 1920);
    assert_finds("connector!", "a display at 7680,0");
}

TEST(only_x11_places_a_window_that_fills_no_display)
{
    go_by_position(1, 1920, 960);
    assert_finds("", "");
    go_by_position(1, 1920, 960);
    hall.survey.window_system = "wayland";
    assert_finds("position", "\"c1\"");
    go_by_position(1, 1920, 960);
    go_by_position(2, 2880, 960);
    hall.survey.window_system = "wayland";
    assert_finds("", "");
}

TEST(modes_are_held_against_the_rig_and_each_other)
{
    displays[1].height_px = 1080;
    assert_finds("size", "xrandr --output DP-2 --mode 1920x1200");
    go_by_position(1, 1920, 960);
    channels[1].width_px = 1920;
    assert_finds("size", "[960, 1200]");
    displays[0].hz = 120;
    assert_finds("rate!", "xrandr --output DP-1 --mode 1920x1200 --rate 60");
    displays[2].hz = 50;
    hall.survey.window_system = "KMSDRM";
    assert_finds("rate!", "video=DP-3:1920x1200@60");
    displays[0].hz = 59.94;
    displays[1].hz = 0;
    displays[MONITOR].hz = 30;
    hall.rig.stated_hz = 60;
    assert_finds("", "unknown rate");
    hall.rig.stated_hz = displays[MONITOR].hz = 50;
    assert_finds("refresh", "refresh_hz is 50");
    for (int i = 0; i < PROJECTORS; i++)
        channels[i].is_projector = false;
    displays[MONITOR].hz = 30;
    assert_finds("rate", "DP-4 at 30.00 Hz");
}

TEST(having_no_display_matters_to_a_rig_that_names_one)
{
    hall.survey.has_display = false;
    assert_finds("display!", "--headless");
    hall.survey.has_display = false;
    hall.headless_wanted = true;
    assert_finds("", "Headless, as asked");
    hall.survey.has_display = false;
    for (int i = 0; i < CHANNELS; i++)
        go_by_number(i, -1);
    assert_finds("display", "checked headless");
}

TEST(vsync_must_hold_for_every_open_window)
{
    status->channels[2].output.feedback = FEEDBACK_NONE;
    assert_finds("vsync!", "vblank_mode");
    status->channels[2].output = (struct output_status){.unplugged = true};
    status->channels[2].counts[SLOT_MISSED] = SLOTS;
    assert_finds("", "counts refreshes");
    status->channels[2].output.feedback = FEEDBACK_NONE;
    hall.run.headless = true;
    assert_finds("", "headless");
    status->channels[2].output.hidden = true;
    assert_finds("hidden!", "xset");
}

static void miss(int slots)
{
    status->channels[1].counts[SLOT_FRESH] -= slots;
    status->channels[1].counts[SLOT_MISSED] = slots;
}

TEST(the_timed_run_is_graded)
{
    miss(9);
    assert_finds("", "99.1% of 1000");
    miss(11);
    assert_finds("slots", "98.9%");
    miss(51);
    assert_finds("slots!", "94.9%");
    status->frames = 700;
    assert_finds("fresh", "42.0 fresh frames a second; the aim is 60");
    status->frames = 80;
    assert_finds("fresh!", "4.8 fresh");
    status->frames = 80;
    hall.rig.policy.frame_rate_hz = 5;
    assert_finds("", "the aim is 5");
    status->frames = 250;
    draw_in_software();
    assert_finds("software", "");
    status->scale = 0.5;
    assert_finds("scale", "50%");
    histogram_add(&status->latency, 55);
    assert_finds("latency", "99th percentile");
    status->renderer.restarts = 1;
    assert_finds("restarts!", "1 restarts");
    status->gl_restarts = 2;
    assert_finds("restarts!", "2 resets");
    hall.run.outcome = RUN_FAILED;
    error_set(&hall.run.failure, ERR_GL, "it broke");
    assert_finds("run!", "it broke");
}

TEST(a_running_daemon_excuses_slowness)
{
    miss(500);
    status->niceness = 19;
    hall.machine.daemon_pid = 77;
    assert_finds("daemon slots", "process 77");
    hall.machine.daemon_pid = 77;
    hall.machine.daemon_has_windows = true;
    hall.survey.has_display = false;
    assert_finds("daemon display", "");
}

TEST(a_monitors_name_stays_text)
{
    strcpy(displays[0].monitor, "\"%s\x1b[2J\n\xff\xc2\x9b caf\xc3\xa9");
    const char *shown = "\"%s?[2J???? caf\xc3\xa9";
    cJSON *list = survey_report_displays(&hall.survey);
    assert_string_equal(cJSON_GetObjectItem(list->child, "name")->valuestring, shown);
    cJSON_Delete(list);
    struct bytes table = {0};
    FILE *out = open_memstream(&table.data, &table.size);
    survey_print_displays(&hall.survey, out);
    fclose(out);
    assert_mentions(table.data, shown);
    free(table.data);
    assert_finds("", shown);
}

static void plant(const char *root, const char *name, const char *text, size_t size)
{
    struct error err;
    char *path = path_join(root, name), *folder = path_folder(path);
    assert_ok(folder_create(folder, &err) && file_write(path, text, size, &err), err);
    free(path);
    free(folder);
}
#define PLANT(name, text) plant(root, name, text, sizeof(text) - 1)

TEST(nodes_drivers_and_daemons_are_read_from_the_kernels_files)
{
    static struct machine machine;
    const char *root = scratch_path("root");
    PLANT("dev/dri/card0", "");
    PLANT("dev/dri/renderD128", "");
    PLANT("dev/dri/by-path/pci-0000:01:00.0", "");
    PLANT("sys/class/drm/renderD128/device/uevent", "PCI_CLASS=30000\nDRIVER=i915\n");
    PLANT("etc/os-release", "NAME=a\nPRETTY_NAME=\"Some Linux 3\"\n");
    PLANT("proc/cpuinfo", "model\t\t: 1\nmodel name\t: A CPU @ 3GHz\n");
    PLANT("proc/10/cmdline", "vissys\0renderer\0");
    PLANT("proc/11/cmdline", "make\0run\0");
    machine_read(root, &machine);
    assert_int_equal(machine.node_count, 2);
    assert_true(!machine.nodes[0].renders && machine.nodes[1].renders && machine.nodes[1].may_open);
    assert_string_equal(machine.nodes[0].driver, "unknown");
    assert_string_equal(machine.nodes[1].driver, "i915");
    assert_string_equal(machine.distribution, "Some Linux 3");
    assert_string_equal(machine.processor, "A CPU @ 3GHz");
    assert_int_equal(machine.daemon_pid, 0);

    PLANT("proc/12/cmdline", "vissys\0run\0rig.json\0--headless\0");
    machine_read(root, &machine);
    assert_true(machine.daemon_pid == 12 && !machine.daemon_has_windows);
    PLANT("proc/13/cmdline", "/usr/bin/vissys\0run\0rig.json\0");
    machine_read(root, &machine);
    assert_true(machine.daemon_pid == 13 && machine.daemon_has_windows);
}

static void count_and_perhaps_hang(void *hangs, void *count)
{
    ++*(int *)count;
    while (*(bool *)hangs)
        pause();
}

TEST(work_that_hangs_is_given_up_and_changes_nothing)
{
    bool hangs = false;
    int count = 1;
    struct error err;
    const struct isolated_work work = {count_and_perhaps_hang, &hangs, &count, sizeof count, .patience_s = 1};
    assert_ok(isolate(&work, &err), err);
    hangs = true;
    assert_false(isolate(&work, &err));
    assert_mentions(err.message, "hung");
    assert_int_equal(count, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sound_hall_has_nothing_to_fix),
        cmocka_unit_test(software_rendering_is_traced_to_its_cause),
        cmocka_unit_test(both_processes_need_the_one_gpu),
        cmocka_unit_test(copied_frames_are_judged_by_what_was_asked),
        cmocka_unit_test(priorities_and_limits),
        cmocka_unit_test(each_channel_needs_a_display_of_its_own),
        cmocka_unit_test(only_x11_places_a_window_that_fills_no_display),
        cmocka_unit_test(modes_are_held_against_the_rig_and_each_other),
        cmocka_unit_test(having_no_display_matters_to_a_rig_that_names_one),
        cmocka_unit_test(vsync_must_hold_for_every_open_window),
        cmocka_unit_test(the_timed_run_is_graded),
        cmocka_unit_test(a_running_daemon_excuses_slowness),
        cmocka_unit_test(a_monitors_name_stays_text),
        cmocka_unit_test(nodes_drivers_and_daemons_are_read_from_the_kernels_files),
        cmocka_unit_test(work_that_hangs_is_given_up_and_changes_nothing),
    };
    make_sound_hall();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
