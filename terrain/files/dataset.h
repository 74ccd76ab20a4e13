/* GDAL, held to local files. */
#pragma once

#include "vissys/base/error.h"
#include "vissys/base/gdal.h"

/* Runs the work on a thread that the kernel will give no socket, whatever a file or its sidecars ask for. */
bool dataset_work_offline(bool (*work)(void *context), void *context, struct error *err);

/* Only formats that hold their own pixels. A ZIP archive stands for the one raster in it. */
GDALDatasetH dataset_open(const char *path, struct error *err);

/* Adds the names and the bytes of the file and of its sidecars. A name can say where a tile lies. */
bool dataset_fingerprint(const char *path, GDALDatasetH dataset, uint64_t *fingerprint, struct error *err);

/* With GDAL's last message as the cause. Returns false. */
bool dataset_fail(const char *path, const char *what, struct error *err);

bool path_names_a_raster(const char *path);

/* A GDALProgressFunc for a long read: writes to a terminal once a second has passed. */
struct progress {
    const char *path;
    int64_t start_ns;
    bool shown;
};

int dataset_show_progress(double done, const char *message, void *progress);
