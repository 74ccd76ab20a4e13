#include "vissys/base/image.h"

#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vissys/base/memory.h"
#include "vissys/base/vec.h"

enum { MAX_PNG_MEGAPIXELS = 64 };

struct picture picture_make(int width_px, int height_px)
{
    return (struct picture){width_px, height_px, allocate((size_t)width_px * (size_t)height_px, 4)};
}

struct float_map float_map_make(int width, int height, int components)
{
    size_t count = (size_t)width * (size_t)height * (size_t)components;
    return (struct float_map){width, height, components, allocate(count, sizeof(float))};
}

void picture_finish(struct picture *picture)
{
    free(picture->rgba);
    *picture = (struct picture){0};
}

void float_map_finish(struct float_map *map)
{
    free(map->values);
    *map = (struct float_map){0};
}

double float_map_sample(const struct float_map *map, double u, double v, int component)
{
    double x = clamp(u * map->width - 0.5, 0, map->width - 1),
           y = clamp(v * map->height - 0.5, 0, map->height - 1);
    int left = (int)x, right = left + (x > left), below = (int)y, above = below + (y > below);
    int c = map->components == 1 ? 0 : component;
    return lerp(lerp(float_map_at(map, left, below)[c], float_map_at(map, right, below)[c], x - left),
                lerp(float_map_at(map, left, above)[c], float_map_at(map, right, above)[c], x - left),
                y - below);
}

/* Rows hold `bits` to a sample, high byte first; 4 components are written as RGB. */
static struct bytes encode_png(const uint8_t *rows, int width, int height, int components, int bits)
{
    struct bytes encoded = {0};
    FILE *out = open_memstream(&encoded.data, &encoded.size);
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_init_io(png, out);
    png_set_compression_level(png, 3);
    png_set_IHDR(png, info, (png_uint_32)width, (png_uint_32)height, bits,
                 components == 1 ? PNG_COLOR_TYPE_GRAY : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png, info);
    if (components == 4)
        png_set_filler(png, 0, PNG_FILLER_AFTER);
    for (int y = height - 1; y >= 0; y--)
        png_write_row(png, rows + (size_t)y * (size_t)width * (size_t)(components * bits / 8));
    png_write_end(png, NULL);
    png_destroy_write_struct(&png, &info);
    fclose(out);
    return encoded;
}

struct bytes picture_encode_png(const struct picture *picture)
{
    return encode_png(picture->rgba, picture->width_px, picture->height_px, 4, 8);
}

static size_t value_count(const struct float_map *map)
{
    return (size_t)map->width * (size_t)map->height * (size_t)map->components;
}

struct float_map float_map_copy(const struct float_map *map)
{
    if (!map->values)
        return *map;
    struct float_map copy = float_map_make(map->width, map->height, map->components);
    memcpy(copy.values, map->values, value_count(map) * sizeof(float));
    return copy;
}

struct bytes float_map_encode_png(const struct float_map *map)
{
    uint8_t *rows = allocate(value_count(map), 2);
    for (size_t i = 0; i < value_count(map); i++)
        png_save_uint_16(rows + 2 * i, (unsigned)lround(clamp(map->values[i], 0, 1) * 65535));
    struct bytes encoded = encode_png(rows, map->width, map->height, map->components, 16);
    free(rows);
    return encoded;
}

static void on_png_error(png_structp png, png_const_charp message)
{
    error_set(png_get_error_ptr(png), ERR_SYNTAX, "damaged or not a PNG image (%s)", message);
    png_longjmp(png, 1);
}

static void on_png_warning(png_structp png, png_const_charp message)
{
    (void)png, (void)message; /* they concern chunks that we do not use */
}

static bool read_png(png_structp png, png_infop info, size_t size, const uint8_t *data, struct error *err)
{
    if (size >= 24 &&
        (uint64_t)png_get_uint_32(data + 16) * png_get_uint_32(data + 20) >> 20 > MAX_PNG_MEGAPIXELS &&
        png_sig_cmp(data, 0, 8) == 0)
        return fail(err, ERR_LIMIT, "the image is past the limit of %d megapixels", MAX_PNG_MEGAPIXELS);
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_user_limits(png, IMAGE_MAX_SIDE_PX, IMAGE_MAX_SIDE_PX);
    png_read_png(png, info, PNG_TRANSFORM_EXPAND | PNG_TRANSFORM_EXPAND_16 | PNG_TRANSFORM_STRIP_ALPHA, NULL);
    return true;
}

bool float_map_decode_png(const char *name, const void *data, size_t size, struct float_map *out,
                          struct error *err)
{
    FILE *in = size ? fmemopen((void *)data, size, "rb") : NULL;
    if (!in)
        return fail(err, ERR_SYNTAX, "%s: the file is empty, expected a PNG image", name);
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, err, on_png_error, on_png_warning);
    png_infop info = png_create_info_struct(png);
    png_init_io(png, in);
    bool ok = read_png(png, info, size, data, err);
    if (ok) {
        *out = float_map_make((int)png_get_image_width(png, info), (int)png_get_image_height(png, info),
                              png_get_channels(png, info));
        for (int y = 0; y < out->height; y++) {
            const uint8_t *row = png_get_rows(png, info)[out->height - 1 - y];
            for (int i = 0; i < out->width * out->components; i++)
                float_map_at(out, 0, y)[i] = (float)(row[2 * i] << 8 | row[2 * i + 1]) / 65535.0f;
        }
    }
    png_destroy_read_struct(&png, &info, NULL);
    fclose(in);
    return ok || error_prefix(err, "%s", name);
}

struct bytes float_map_encode_pfm(const struct float_map *map)
{
    struct bytes encoded = {0};
    FILE *out = open_memstream(&encoded.data, &encoded.size);
    fprintf(out, "%s\n%d %d\n-1.0\n", map->components == 1 ? "Pf" : "PF", map->width, map->height);
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "PFM files and packed floats assume it");
    fwrite(map->values, sizeof(float), value_count(map), out);
    fclose(out);
    return encoded;
}

static bool save_and_free(struct bytes encoded, const char *path, struct error *err)
{
    bool ok = file_write(path, encoded.data, encoded.size, err);
    free(encoded.data);
    return ok;
}

bool picture_save_png(const struct picture *picture, const char *path, struct error *err)
{
    return save_and_free(picture_encode_png(picture), path, err);
}

bool float_map_save_pfm(const struct float_map *map, const char *path, struct error *err)
{
    return save_and_free(float_map_encode_pfm(map), path, err);
}
