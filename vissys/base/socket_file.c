#include "vissys/base/socket_file.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "vissys/base/clock.h"
#include "vissys/base/file.h"
#include "vissys/base/fingerprint.h"
#include "vissys/base/memory.h"

enum { BACKLOG = 256, LONGEST_NAME = 80, LOCK_TRIES = 100 };

/* An address holds 107 bytes, so a longer path is reached through a descriptor of its folder. */
struct place {
    int folder_fd;
    struct sockaddr_un address;
};

static bool place_open(struct place *place, const char *path, struct error *err)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    char *short_path = place->address.sun_path;
    size_t room = sizeof place->address.sun_path;
    *place = (struct place){.address.sun_family = AF_UNIX};
    if (strlen(path) >= room && strlen(name) > LONGEST_NAME)
        return fail(err, ERR_LIMIT, "the socket's name is too long: expected at most %d bytes, found %s",
                    LONGEST_NAME, name);
    char *folder = path_folder(path);
    place->folder_fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (place->folder_fd < 0)
        error_set(err, ERR_FILE, "%s: cannot open the socket's folder: %s", path, strerror(errno));
    free(folder);
    if (strlen(path) < room)
        snprintf(short_path, room, "%s", path);
    else
        snprintf(short_path, room, "/proc/self/fd/%d/%.*s", place->folder_fd, LONGEST_NAME, name);
    return place->folder_fd >= 0;
}

/* -1 with errno set. Never waits, even for a daemon that is frozen. */
static int place_connect(const struct place *place)
{
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd >= 0 && connect(fd, (const struct sockaddr *)&place->address, sizeof place->address) == 0 &&
        fcntl(fd, F_SETFL, 0) == 0)
        return fd;
    int cause = errno;
    if (fd >= 0)
        close(fd);
    errno = cause;
    return -1;
}

static bool remove_if_stale(const struct place *place, const char *path, const char *setting,
                            struct error *err)
{
    struct stat info;
    if (lstat(path, &info) != 0)
        return true;
    if (!S_ISSOCK(info.st_mode))
        return fail(err, ERR_FILE, "%s: found a file that is not a socket; move it, or change %s", path,
                    setting);
    int fd = place_connect(place);
    if (fd < 0 && errno != EAGAIN)
        return (errno == ECONNREFUSED && unlink(path) == 0) ||
               fail(err, ERR_SYSTEM, "%s: cannot take over the socket: %s", path, strerror(errno));
    if (fd >= 0)
        close(fd);
    return fail(err, ERR_SYSTEM,
                "%s: another vissys is already running on this socket; stop it, or change %s", path, setting);
}

/* Of two daemons that start together, neither may take the other's new socket for a stale one. Some file
 * systems have no locks, so failing to get one is no error. */
static void lock_folder(const struct place *place)
{
    for (int i = 0; i < LOCK_TRIES && flock(place->folder_fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
         i++)
        clock_sleep_until(clock_now_ns() + 10 * NS_PER_MS);
}

static int place_listen(const struct place *place, const char *path, mode_t mode, struct error *err)
{
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    /* The file takes the descriptor's mode, so there is no moment at which others could connect. */
    if (fd >= 0 && fchmod(fd, mode) == 0 &&
        bind(fd, (const struct sockaddr *)&place->address, sizeof place->address) == 0 &&
        listen(fd, BACKLOG) == 0)
        return fd;
    error_set(err, ERR_SYSTEM, "%s: cannot make the socket: %s", path, strerror(errno));
    if (fd >= 0)
        close(fd);
    return -1;
}

bool socket_file_claim(struct socket_file *file, const char *path, const char *setting, mode_t mode,
                       struct error *err)
{
    struct place place;
    if (!place_open(&place, path, err))
        return false;
    lock_folder(&place);
    file->fd = remove_if_stale(&place, path, setting, err) ? place_listen(&place, path, mode, err) : -1;
    file->path = file->fd >= 0 ? string_format("%s", path) : NULL;
    close(place.folder_fd);
    return file->path;
}

void socket_file_release(struct socket_file *file)
{
    if (!file->path)
        return;
    unlink(file->path);
    close(file->fd);
    free(file->path);
    file->path = NULL;
}

int socket_file_connect(const char *path, struct error *err)
{
    struct place place;
    if (!place_open(&place, path, err)) {
        err->code = ERR_SYSTEM;
        error_prefix(err, "no daemon is running");
        return -1;
    }
    int fd = place_connect(&place);
    if (fd < 0)
        error_set(err, ERR_SYSTEM, "%s: %s: %s", path,
                  errno == ENOENT || errno == ECONNREFUSED ? "no daemon is running" : "cannot connect",
                  strerror(errno));
    close(place.folder_fd);
    return fd;
}

static char *default_folder(struct error *err)
{
    const char *runtime = getenv("XDG_RUNTIME_DIR");
    char *folder = runtime && runtime[0] == '/' ? string_format("%s/vissys", runtime)
                                                : string_format("/tmp/vissys-%u", geteuid());
    struct stat info;
    mkdir(folder, S_IRWXU);
    if (lstat(folder, &info) == 0 && S_ISDIR(info.st_mode) && info.st_uid == geteuid() &&
        !(info.st_mode & (S_IWGRP | S_IWOTH)))
        return folder;
    error_set(err, ERR_SYSTEM, "%s: expected a folder of this user's alone; set control.socket", folder);
    free(folder);
    return NULL;
}

/* A default socket's name starts with this, which tells the settings file that its daemon was given. */
static unsigned settings_tag(const char *settings_path)
{
    char *path = settings_path ? realpath(settings_path, NULL) : NULL;
    unsigned tag = path ? (unsigned)fingerprint_add(0, path, strlen(path)) : 0;
    free(path);
    return tag;
}

/* Counts the live sockets whose names start so, lists their paths between spaces, and removes dead ones. */
static int survey(const char *folder, const char *start, char *paths, size_t size)
{
    int count = 0;
    DIR *listing = opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        char *path = path_join(folder, entry->d_name);
        struct place place;
        struct error in_use;
        if (path_ends_with(path, ".sock") && strncmp(entry->d_name, start, strlen(start)) == 0 &&
            place_open(&place, path, &in_use)) {
            lock_folder(&place);
            if (!remove_if_stale(&place, path, "control.socket", &in_use))
                snprintf(paths + strlen(paths), size - strlen(paths), "%s%s", count++ ? " " : "", path);
            close(place.folder_fd);
        }
        free(path);
    }
    if (listing)
        closedir(listing);
    return count;
}

bool socket_file_claim_default(struct socket_file *file, const char *settings_path, struct error *err)
{
    char *folder = default_folder(err);
    if (!folder)
        return false;
    char *path = string_format("%s/%08x-%d.sock", folder, settings_tag(settings_path), getpid());
    bool ok = socket_file_claim(file, path, "control.socket", SOCKET_FOR_OWNER, err);
    free(path);
    free(folder);
    return ok;
}

int socket_file_connect_default(const char *settings_path, struct error *err)
{
    char *folder = default_folder(err), start[16] = "", paths[PATH_MAX] = "";
    if (!folder)
        return -1;
    if (settings_path)
        snprintf(start, sizeof start, "%08x-", settings_tag(settings_path));
    int count = survey(folder, start, paths, sizeof paths);
    if (count == 0)
        error_set(err, ERR_SYSTEM,
                  "no daemon is running with a socket in %s; give the --settings that it has", folder);
    else if (count > 1)
        error_set(err, ERR_USAGE, "%d daemons are running; choose one with --socket: %s", count, paths);
    free(folder);
    return count == 1 ? socket_file_connect(paths, err) : -1;
}
