// `known_answers FILE...` checks every row of those tables, whose heads describe the input and the hash.

#include <inttypes.h>
#include <smalti.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    SmaltiFormat constant;
    int channels, has_alpha, sample_size;
} Format;

static const Format FORMATS[] = {
    {"gray", SMALTI_FORMAT_GRAY_U8, 1, 0, 1},       {"ya8", SMALTI_FORMAT_GRAY_ALPHA_U8, 2, 1, 1},
    {"rgb24", SMALTI_FORMAT_RGB_U8, 3, 0, 1},       {"rgba", SMALTI_FORMAT_RGBA_U8, 4, 1, 1},
    {"gray16le", SMALTI_FORMAT_GRAY_U16, 1, 0, 2},  {"ya16le", SMALTI_FORMAT_GRAY_ALPHA_U16, 2, 1, 2},
    {"rgb48le", SMALTI_FORMAT_RGB_U16, 3, 0, 2},    {"rgba64le", SMALTI_FORMAT_RGBA_U16, 4, 1, 2},
    {"grayf32le", SMALTI_FORMAT_GRAY_F32, 1, 0, 4}, {"yaf32le", SMALTI_FORMAT_GRAY_ALPHA_F32, 2, 1, 4},
    {"rgbf32le", SMALTI_FORMAT_RGB_F32, 3, 0, 4},   {"rgbaf32le", SMALTI_FORMAT_RGBA_F32, 4, 1, 4},
    {"rgb0", SMALTI_FORMAT_RGBX_U8, 4, 0, 1},       {0},
};

static const uint32_t SPECIAL_FLOATS[] = {0x4CBEBC20, 0x80000000, 0x00000123, 0x7F800000, 0xFFC12345,
                                          0xFF61B1E6, 0x00000000, 0xFF800000, 0x7F800001};

enum { PADDING = 12, UNWRITTEN = 0xA5 };

typedef struct {
    SmaltiImage image;
    uint8_t *memory;
    size_t row_size;
} Buffer;

static Buffer allocate(const Format *format, uint32_t width, uint32_t height, int bottom_up) {
    size_t row_size = (size_t)width * format->channels * format->sample_size;
    ptrdiff_t pitch = row_size + PADDING;
    uint8_t *memory = malloc(pitch * height);
    if (!memory) exit(EXIT_FAILURE);
    memset(memory, UNWRITTEN, pitch * height);
    SmaltiImage image = {.width = width, .height = height, .format = format->constant,
                         .data = {bottom_up ? memory + (height - 1) * pitch : memory}, .stride = {bottom_up ? -pitch : pitch}};
    return (Buffer){image, memory, row_size};
}

static uint8_t *row(const Buffer *buffer, ptrdiff_t y) { return (uint8_t *)buffer->image.data[0] + y * buffer->image.stride[0]; }

static uint32_t bits_of(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static uint32_t input_sample(const Format *format, const SmaltiImage *image, size_t index, uint32_t state) {
    int is_float = format->sample_size == 4, shift = 32 - 8 * format->sample_size;
    int is_alpha = format->has_alpha && (index + 1) % format->channels == 0;
    uint32_t x = index / format->channels % image->width;
    if (is_float && image->height % 2 == 0 && index % 101 == 0) return SPECIAL_FLOATS[index / 101 % 9];
    if (is_alpha && x < image->width / 4) return 0;
    if (is_alpha && x >= image->width / 2) return is_float ? bits_of(1) : UINT32_MAX >> shift;
    double fraction = (state >> 8) / 16777216.0;
    return is_float ? bits_of(is_alpha ? fraction : 2 * fraction - 0.5) : state >> shift;
}

// For a little-endian CPU, as is the hash.
static void fill(const Buffer *buffer, const Format *format) {
    uint32_t state = 1;
    size_t index = 0;
    for (uint32_t y = 0; y < buffer->image.height; y++) {
        for (size_t at = 0; at < buffer->row_size; at += format->sample_size) {
            state = state * 1664525 + 1013904223;
            uint32_t sample = input_sample(format, &buffer->image, index++, state);
            memcpy(row(buffer, y) + at, &sample, format->sample_size);
        }
    }
}

static int holds(const Buffer *buffer, uint64_t answer) {
    uint64_t hash = 0xCBF29CE484222325;
    for (uint32_t y = 0; y < buffer->image.height; y++) {
        const uint8_t *bytes = row(buffer, y);
        for (size_t at = 0; at < buffer->row_size; at++) hash = (hash ^ bytes[at]) * 0x100000001B3;
        for (size_t at = 0; at < PADDING; at++) {
            if (bytes[buffer->row_size + at] != UNWRITTEN) return 0;
        }
    }
    return hash == answer;
}

// Into an image of the other row order, and then in place.
static int check(const SmaltiEngine *engine, const char *line, int bottom_up) {
    char filter[2048], name[16];
    uint32_t width, height;
    uint64_t answer;
    if (sscanf(line, "%2047[^\t] %15s %" SCNu32 " %" SCNu32 " %" SCNx64, filter, name, &width, &height, &answer) != 5) return 0;
    const Format *format = FORMATS;
    while (format->name && strcmp(format->name, name)) format++;
    if (!format->name) return 0;

    Buffer source = allocate(format, width, height, bottom_up), destination = allocate(format, width, height, !bottom_up);
    fill(&source, format);
    SmaltiPlan *plan = NULL;
    int ran = smalti_apply(engine, filter, &source.image, &destination.image, NULL) == SMALTI_STATUS_OK &&
              smalti_plan_new(engine, (const char *[]){filter}, 1, &source.image, &plan) == SMALTI_STATUS_OK &&
              smalti_plan_run_in_place(plan, &source.image, NULL) == SMALTI_STATUS_OK;
    if (!ran) fprintf(stderr, "%s\n", smalti_message());
    int right = ran && holds(&destination, answer) && holds(&source, answer);
    smalti_plan_free(plan);
    free(source.memory);
    free(destination.memory);
    return right;
}

int main(int count, char **arguments) {
    SmaltiEngine *simd, *scalar;
    if (smalti_engine_new(SMALTI_BACKEND_SIMD, 0, &simd) || smalti_engine_new(SMALTI_BACKEND_SCALAR, 1, &scalar)) return 1;
    int passed = 0, failed = 0;
    for (int at = 1; at < count; at++) {
        FILE *table = fopen(arguments[at], "r");
        if (!table) return perror(arguments[at]), 1;
        for (char line[4096]; fgets(line, sizeof line, table);) {
            if (line[0] == '#' || !strncmp(line, "filter\t", 7)) continue;
            int right = check(simd, line, 0) && check(simd, line, 1) && check(scalar, line, passed % 2);
            if (!right) fprintf(stderr, "failed: %s", line);
            *(right ? &passed : &failed) += 1;
        }
        fclose(table);
    }
    smalti_engine_free(simd);
    smalti_engine_free(scalar);
    printf("answers: %d passed, %d failed\n", passed, failed);
    return failed != 0 || passed == 0;
}
