#include "terrain/files/dataset.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "vissys/base/clock.h"
#include "vissys/base/file.h"
#include "vissys/base/fingerprint.h"
#include "vissys/base/gdal.h"
#include "vissys/base/memory.h"
#include "vissys/base/text.h"

static const char *const DRIVERS[] = {"GTiff", "SRTMHGT",  "DTED",        "AAIGrid", "PNG",  "JPEG",
                                      "WEBP",  "BMP",      "PNM",         "GIF",     "EHdr", "ENVI",
                                      "HFA",   "USGSDEM",  "BT",          "GSAG",    "GSBG", "GS7BG",
                                      "XYZ",   "Terragen", "JP2OpenJPEG", NULL};

static void start_gdal(void)
{
    CPLSetErrorHandler(CPLQuietErrorHandler);
    CPLSetConfigOption("GDAL_ERROR_ON_LIBJPEG_WARNING",
                       "TRUE"); /* a cut-off JPEG is only a warning to libjpeg */
    CPLSetConfigOption("CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO");
    CPLSetConfigOption("DTED_VERIFY_CHECKSUM", "YES");
    CPLSetConfigOption("GDAL_CACHEMAX", "64");
    OSRSetPROJEnableNetwork(FALSE);
    GDALAllRegister();
}

static void forbid_sockets(void)
{
    struct sock_filter filter[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_socket, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    /* Where the kernel refuses, the list of drivers is what is left, and no driver on it fetches pixels. */
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0)
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){COUNT_OF(filter), filter});
}

struct job {
    bool (*work)(void *context);
    void *context;
    bool ok;
};

static void *run_job(void *context)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    struct job *job = context;
    forbid_sockets();
    pthread_once(&once, start_gdal);
    job->ok = job->work(job->context);
    return NULL;
}

bool dataset_work_offline(bool (*work)(void *context), void *context, struct error *err)
{
    struct job job = {work, context, false};
    pthread_t thread;
    if (pthread_create(&thread, NULL, run_job, &job) != 0)
        return fail(err, ERR_SYSTEM, "cannot start a thread to read the terrain");
    pthread_join(thread, NULL);
    return job.ok;
}

bool dataset_fail(const char *path, const char *what, struct error *err)
{
    const char *cause = CPLGetLastErrorMsg();
    return fail(err, ERR_SYNTAX, "%s: %s%s%s%s", path, what, cause[0] ? " (" : "", cause,
                cause[0] ? ")" : "");
}

bool path_names_a_raster(const char *path)
{
    const char *dot = strrchr(path, '.');
    char ending[8];
    snprintf(ending, sizeof ending, "%s", dot ? dot + 1 : "");
    return words_index("tif tiff hgt zip dt0 dt1 dt2 asc png webp bil flt img dem bt jp2",
                       CPLStrlwr(ending)) >= 0;
}

static char *raster_in_archive(const char *path)
{
    char *archive = string_format("/vsizip/{%s}", path), **members = VSIReadDirRecursive(archive),
         *found = NULL;
    for (int i = 0; members && members[i] && !found; i++)
        if (path_names_a_raster(members[i]) && strncmp(members[i], "__MACOSX", 8) != 0)
            found = string_format("%s/%s", archive, members[i]);
    CSLDestroy(members);
    free(archive);
    return found;
}

GDALDatasetH dataset_open(const char *path, struct error *err)
{
    struct stat status;
    if (stat(path, &status) != 0 || access(path, R_OK) != 0 || !S_ISREG(status.st_mode)) {
        error_set(err, ERR_FILE, "%s: cannot open: %s; only local files are read", path,
                  access(path, R_OK) ? strerror(errno) : "not a plain file");
        return NULL;
    }
    char *name = path_ends_with(path, ".zip") ? raster_in_archive(path)
                                              : string_format("%s%s", path[0] == '/' ? "" : "./", path);
    CPLErrorReset();
    GDALDatasetH dataset =
        name ? GDALOpenEx(name, GDAL_OF_RASTER | GDAL_OF_READONLY, DRIVERS, NULL, NULL) : NULL;
    if (dataset && GDALGetRasterCount(dataset) == 0) {
        GDALClose(dataset);
        dataset = NULL;
    }
    if (!dataset)
        dataset_fail(path,
                     !name ? "the archive is damaged or cut off, or holds no raster"
                     : path_ends_with(path, ".vrt")
                         ? "a VRT may point anywhere, so it is not read; list its tiles or their folder"
                         : "damaged, cut off, or not a raster format that holds its own pixels",
                     err);
    free(name);
    return dataset;
}

static bool fingerprint_named_file(const char *path, uint64_t *fingerprint, struct error *err)
{
    const char *name = CPLGetFilename(path);
    *fingerprint = fingerprint_add(*fingerprint, name, strlen(name));
    return fingerprint_add_file(fingerprint, path, err);
}

bool dataset_fingerprint(const char *path, GDALDatasetH dataset, uint64_t *fingerprint, struct error *err)
{
    if (path_ends_with(path, ".zip"))
        return fingerprint_named_file(path, fingerprint, err);
    char **files = GDALGetFileList(dataset);
    uint64_t sum = 0; /* so that the order of GDAL's list does not count */
    bool ok = true;
    for (int i = 0; ok && files && files[i]; i++) {
        uint64_t own = 0;
        ok = fingerprint_named_file(files[i], &own, err);
        sum += own;
    }
    CSLDestroy(files);
    *fingerprint = fingerprint_add(*fingerprint, &sum, sizeof sum);
    return ok;
}

int dataset_show_progress(double done, const char *message, void *progress)
{
    struct progress *own = progress;
    (void)message;
    if (own->start_ns == 0)
        own->start_ns = clock_now_ns();
    if (done < 1 && clock_now_ns() - own->start_ns > NS_PER_S && isatty(STDERR_FILENO))
        own->shown = fprintf(stderr, "\rreading %s: %.0f%%\033[K", basename(own->path), 100 * done) > 0;
    else if (done >= 1 && own->shown)
        own->shown = fputs("\r\033[K", stderr) < 0;
    return TRUE;
}
