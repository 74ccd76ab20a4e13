/* Densities from NRRD and raw files. The parsers take bytes, and `name` goes into messages. */
#pragma once

#include "vissys/world/density.h"

#define SAMPLE_TYPES "int8 uint8 int16 uint16 int32 uint32 float double"
enum sample_type {
    SAMPLE_INT8,
    SAMPLE_UINT8,
    SAMPLE_INT16,
    SAMPLE_UINT16,
    SAMPLE_INT32,
    SAMPLE_UINT32,
    SAMPLE_FLOAT,
    SAMPLE_DOUBLE,
};

enum sample_encoding { ENCODING_RAW, ENCODING_GZIP, ENCODING_TEXT };

/* How the samples are stored: what an NRRD header says, or the rig of a raw file. */
struct sample_layout {
    int size[3];
    enum sample_type type;
    enum sample_encoding encoding;
    bool big_endian;
    bool exact; /* bytes left over are a fault: with no header they mean a wrong size or type */
    long line_skip, byte_skip; /* a byte skip of -1 puts the samples at the end */
    double low, high;          /* the values for densities 0 and 1; equal for 0 and the largest found */
};

struct nrrd_header {
    struct sample_layout layout;
    size_t length;       /* where the samples start, if they are in the same file */
    char data_file[256]; /* if they are not */
};

bool nrrd_parse_header(const char *name, const char *data, size_t size, struct nrrd_header *out_header,
                       struct error *err);

bool density_decode(const char *name, const char *data, size_t size, const struct sample_layout *layout,
                    struct density *out_density, struct error *err);
