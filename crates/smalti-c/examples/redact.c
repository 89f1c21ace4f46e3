// Hides two faces in a bottom-up bitmap, and blurs camera frames around a speaker. It checks its own results.
//
//     cc redact.c $(pkg-config --cflags --libs smalti) -o redact && ./redact

#include <smalti.h>
#include <stdio.h>
#include <stdlib.h>

enum { WIDTH = 321, HEIGHT = 240 };

static void check(SmaltiStatus status) {
    if (status == SMALTI_STATUS_OK) return;
    fprintf(stderr, "smalti: %s\n", smalti_message());
    exit(EXIT_FAILURE);
}

// Stands in for a decoder or a camera: rows that are black and white in turns.
static uint8_t *stripes(size_t pitch, size_t rows) {
    uint8_t *bytes = malloc(pitch * rows);
    if (!bytes) exit(EXIT_FAILURE);
    for (size_t at = 0; at < pitch * rows; at++) bytes[at] = at / pitch % 2 ? 235 : 16;
    return bytes;
}

static void report(const char *place, uint8_t level, int should_be_gray) {
    printf("%-20s %3d\n", place, level);
    if ((level > 100 && level < 150) != should_be_gray) exit(EXIT_FAILURE);
}

// A BMP file's rows are padded to four bytes, and its top row comes last.
static void hide_faces(const SmaltiEngine *engine) {
    const ptrdiff_t pitch = (3 * WIDTH + 3) / 4 * 4;
    uint8_t *bitmap = stripes(pitch, HEIGHT), *hidden = stripes(3 * WIDTH, HEIGHT);

    SmaltiImage source = {.width = WIDTH, .height = HEIGHT, .format = SMALTI_FORMAT_RGB_U8,
                          .data = {bitmap + (HEIGHT - 1) * pitch}, .stride = {-pitch}};
    SmaltiImage destination = {.width = WIDTH, .height = HEIGHT, .format = SMALTI_FORMAT_RGB_U8,
                               .data = {hidden}, .stride = {3 * WIDTH}};
    SmaltiRegion faces[] = {{40, 30, 60, 80, SMALTI_REGION_KIND_ELLIPSE}, {200, 50, 50, 70, SMALTI_REGION_KIND_ELLIPSE}};
    SmaltiCoverage coverage = {.regions = faces, .region_count = 2};
    check(smalti_apply(engine, "pixelate:size=12", &source, &destination, &coverage));

    report("on a face", hidden[3 * (70 * WIDTH + 70)], 1);
    report("beside the faces", hidden[3 * (200 * WIDTH + 70)], 0);
    free(bitmap);
    free(hidden);
}

// A plan does the preparing and allocating once, for all frames.
static void blur_background(const SmaltiEngine *engine) {
    const ptrdiff_t pitch = 384;
    SmaltiImage frame = {.width = WIDTH, .height = HEIGHT, .format = SMALTI_FORMAT_NV12, .stride = {pitch, pitch}};
    const char *chain[] = {"gaussian:sigma=4", "light:strength=-10"};
    SmaltiPlan *plan;
    check(smalti_plan_new(engine, chain, 2, &frame, &plan));

    for (int number = 0; number < 3; number++) {
        uint8_t *buffer = stripes(pitch, HEIGHT + HEIGHT / 2);
        frame.data[0] = buffer;
        frame.data[1] = buffer + HEIGHT * pitch;
        SmaltiRegion speaker = {100 + 5 * number, 40, 120, 200, SMALTI_REGION_KIND_RECTANGLE};
        SmaltiCoverage background = {.regions = &speaker, .region_count = 1, .invert = 1};
        check(smalti_plan_run_in_place(plan, &frame, &background));

        report("on the speaker", buffer[120 * pitch + 160], 0);
        report("behind the speaker", buffer[120 * pitch + 30], 1);
        free(buffer);
    }
    check(smalti_plan_free(plan));
}

int main(void) {
    SmaltiEngine *engine;
    check(smalti_engine_new(SMALTI_BACKEND_SIMD, 0, &engine));
    hide_faces(engine);
    blur_background(engine);
    check(smalti_engine_free(engine));
    return EXIT_SUCCESS;
}
