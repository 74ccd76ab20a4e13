#include "vissys/doctor/machine.h"

#include <glob.h>
#include <grp.h>
#include <limits.h>
#include <pwd.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "vissys/base/memory.h"
#include "vissys/base/text.h"

static void keep_text(char out[MACHINE_TEXT_SIZE], const char *text)
{
    snprintf(out, MACHINE_TEXT_SIZE, "%.*s", MACHINE_TEXT_SIZE - 1, text);
    text_make_printable(out);
}

/* From the first line that starts with the key, as in `key : value` or `KEY="value"`. */
static void read_field(const char *root, const char *file, const char *key, char out[MACHINE_TEXT_SIZE])
{
    char *path = string_format("%s%s", root, file);
    FILE *in = fopen(path, "re");
    free(path);
    keep_text(out, "unknown");
    if (!in)
        return;
    char *line = NULL;
    for (size_t room = 0; getline(&line, &room, in) > 0;) {
        if (strncmp(line, key, strlen(key)) != 0)
            continue;
        char *value = line + strlen(key);
        value += strspn(value, " \t:=\"");
        value[strcspn(value, "\"\n")] = '\0';
        keep_text(out, value);
        break;
    }
    free(line);
    fclose(in);
}

/* Sorted. Release with globfree(). */
static glob_t find_files(const char *root, const char *pattern)
{
    glob_t found = {0};
    char *whole = string_format("%s%s", root, pattern);
    glob(whole, 0, NULL, &found);
    free(whole);
    return found;
}

/* It is not opened: the first to open a card becomes its master, and would keep a daemon on KMS from it. */
static void read_node(const char *root, const char *path, struct gpu_node *node)
{
    const char *name = strrchr(path, '/') + 1;
    snprintf(node->path, sizeof node->path, "/dev/dri/%s", name);
    node->renders = strncmp(name, "renderD", strlen("renderD")) == 0;
    node->may_open = access(path, R_OK | W_OK) == 0;

    char *uevent = string_format("/sys/class/drm/%s/device/uevent", name);
    read_field(root, uevent, "DRIVER", node->driver);
    free(uevent);

    struct stat info;
    const struct group *group = stat(path, &info) == 0 ? getgrgid(info.st_gid) : NULL;
    keep_text(node->group, group ? group->gr_name : "unknown");
    node->group_may_open = group && info.st_gid != 0 && (info.st_mode & S_IRGRP) && (info.st_mode & S_IWGRP);
}

static void read_nodes(const char *root, struct machine *machine)
{
    glob_t found = find_files(root, "/dev/dri/*[0-9]");
    for (size_t i = 0; i < found.gl_pathc && machine->node_count < MACHINE_MAX_NODES; i++)
        read_node(root, found.gl_pathv[i], &machine->nodes[machine->node_count++]);
    globfree(&found);
}

static bool runs_a_daemon(FILE *command_line, bool *out_headless)
{
    char *word = NULL;
    size_t room = 0;
    bool is_daemon = getdelim(&word, &room, '\0', command_line) > 0 &&
                     strcmp(basename(word), "vissys") == 0 &&
                     getdelim(&word, &room, '\0', command_line) > 0 && strcmp(word, "run") == 0;
    *out_headless = false;
    while (is_daemon && getdelim(&word, &room, '\0', command_line) > 0)
        *out_headless |= strcmp(word, "--headless") == 0;
    free(word);
    return is_daemon;
}

/* Not by its socket, which is closed to us if the daemon is another user's, as the service's is. */
static void find_daemon(const char *root, struct machine *machine)
{
    glob_t found = find_files(root, "/proc/[0-9]*/cmdline");
    for (size_t i = 0; i < found.gl_pathc && !machine->daemon_has_windows; i++) {
        FILE *command_line = fopen(found.gl_pathv[i], "re");
        if (!command_line)
            continue;
        bool headless;
        if (runs_a_daemon(command_line, &headless)) {
            machine->daemon_pid = (int)strtol(found.gl_pathv[i] + strlen(root) + strlen("/proc/"), NULL, 10);
            machine->daemon_has_windows = !headless;
        }
        fclose(command_line);
    }
    globfree(&found);
}

static void read_resources(struct machine *machine)
{
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) == 0)
        machine->cores = CPU_COUNT(&cores);
    machine->memory_mib = (int64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / (int64_t)MEBIBYTE;
    struct rlimit descriptors;
    machine->max_descriptors = INT_MAX;
    if (getrlimit(RLIMIT_NOFILE, &descriptors) == 0 && descriptors.rlim_max < INT_MAX)
        machine->max_descriptors = (int64_t)descriptors.rlim_max;
}

void machine_read(const char *root, struct machine *out)
{
    *out = (struct machine){0};
    struct utsname system = {0};
    uname(&system);
    snprintf(out->kernel, sizeof out->kernel, "%s %s %s", system.sysname, system.release, system.machine);
    read_field(root, "/etc/os-release", "PRETTY_NAME", out->distribution);
    read_field(root, "/proc/cpuinfo", "model name", out->processor);
    const struct passwd *user = getpwuid(geteuid());
    keep_text(out->user, user ? user->pw_name : "$USER");
    const char *forced = getenv("LIBGL_ALWAYS_SOFTWARE");
    out->software_forced = forced && words_index("1 true y yes", forced) >= 0;
    read_resources(out);
    read_nodes(root, out);
    find_daemon(root, out);
}
