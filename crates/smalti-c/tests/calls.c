// Wrong calls are refused with their cause and write nothing, and odd but right ones work.

#include <pthread.h>
#include <smalti.h>
#include <stdio.h>
#include <string.h>

enum { WIDTH = 12, HEIGHT = 10, PITCH = 2 * WIDTH, SIZE = 4 * PITCH * HEIGHT };

static _Alignas(4) uint8_t memory[SIZE], before[SIZE];
static SmaltiEngine *engine;
static int passed, failed;

static void verify(int line, int holds) {
    if (!holds) fprintf(stderr, "line %d failed; the message is \"%s\"\n", line, smalti_message());
    *(holds ? &passed : &failed) += 1;
}

static void fill(void) {
    for (int at = 0; at < SIZE; at++) memory[at] = before[at] = (uint8_t)(at * at / 7);
}

static int untouched(void) { return memcmp(memory, before, SIZE) == 0; }

#define VERIFY(condition) verify(__LINE__, condition)
#define WORKS(call) VERIFY((call) == SMALTI_STATUS_OK && !*smalti_message())
#define REFUSED(status, words, call) \
    (fill(), VERIFY((call) == SMALTI_STATUS_##status && strstr(smalti_message(), words) && untouched()))

static SmaltiImage *image_at(SmaltiImage *image, SmaltiFormat format, int offset, ptrdiff_t stride) {
    *image = (SmaltiImage){.width = WIDTH, .height = HEIGHT, .format = format, .data = {memory + offset}, .stride = {stride}};
    return image;
}

#define IMAGE(format, offset, stride) image_at(&(SmaltiImage){0}, SMALTI_FORMAT_##format, offset, stride)
#define SOURCE IMAGE(GRAY_U8, 0, PITCH)
#define DESTINATION IMAGE(GRAY_U8, SIZE / 2, PITCH)
#define BLUR(source, destination, coverage) smalti_apply(engine, "box", source, destination, coverage)

static void null_pointers(void) {
    const char *chain[] = {"box", NULL};
    SmaltiPlan *plan = (SmaltiPlan *)memory;
    REFUSED(NULL, "engine", smalti_engine_new(SMALTI_BACKEND_SIMD, 1, NULL));
    REFUSED(NULL, "engine", smalti_plan_new(NULL, chain, 1, SOURCE, &plan));
    VERIFY(plan == NULL);
    REFUSED(NULL, "filters", smalti_plan_new(engine, NULL, 1, SOURCE, &plan));
    REFUSED(NULL, "a filter", smalti_plan_new(engine, chain, 2, SOURCE, &plan));
    REFUSED(NULL, "like", smalti_plan_new(engine, chain, 1, NULL, &plan));
    REFUSED(NULL, "plan", smalti_plan_new(engine, chain, 1, SOURCE, NULL));
    REFUSED(NULL, "plan", smalti_plan_run(NULL, SOURCE, DESTINATION, NULL));
    REFUSED(NULL, "plan", smalti_plan_run_in_place(NULL, SOURCE, NULL));
    REFUSED(NULL, "engine", smalti_apply(NULL, "box", SOURCE, DESTINATION, NULL));
    REFUSED(NULL, "a filter", smalti_apply(engine, NULL, SOURCE, DESTINATION, NULL));
    REFUSED(NULL, "source", BLUR(NULL, DESTINATION, NULL));
    REFUSED(NULL, "destination", BLUR(SOURCE, NULL, NULL));
    REFUSED(NULL, "regions", BLUR(SOURCE, DESTINATION, &(SmaltiCoverage){.region_count = 1}));
    REFUSED(NULL, "source's data[1]", BLUR(IMAGE(NV12, 0, PITCH), IMAGE(NV12, SIZE / 2, PITCH), NULL));

    WORKS(smalti_plan_new(engine, NULL, 0, SOURCE, &plan));
    REFUSED(NULL, "source", smalti_plan_run(plan, NULL, DESTINATION, NULL));
    REFUSED(NULL, "destination", smalti_plan_run(plan, SOURCE, NULL, NULL));
    REFUSED(NULL, "image", smalti_plan_run_in_place(plan, NULL, NULL));
    WORKS(smalti_plan_free(plan));
    WORKS(smalti_plan_free(NULL));
    WORKS(smalti_engine_free(NULL));
    SmaltiImage empty = {.height = 5, .format = SMALTI_FORMAT_RGB_F32};
    WORKS(BLUR(&empty, &empty, NULL));
}

static void bad_values(void) {
    SmaltiEngine *other;
    REFUSED(BAD_ARGUMENT, "SmaltiBackend", smalti_engine_new(9, 1, &other));
    REFUSED(BAD_ARGUMENT, "threads", smalti_engine_new(SMALTI_BACKEND_SIMD, (uint32_t)-1, &other));
    REFUSED(BAD_FILTER, "did you mean \"gaussian\"", smalti_apply(engine, "gausian", SOURCE, DESTINATION, NULL));
    REFUSED(BAD_FILTER, "radius", smalti_apply(engine, "box:radius=-1", SOURCE, DESTINATION, NULL));
    REFUSED(BAD_FILTER, "UTF-8", smalti_apply(engine, "box\xff", SOURCE, DESTINATION, NULL));
    REFUSED(BAD_ARGUMENT, "SmaltiFormat", BLUR(&(SmaltiImage){0}, DESTINATION, NULL));

    SmaltiImage ranged = *SOURCE;
    ranged.range = 2;
    REFUSED(BAD_ARGUMENT, "SmaltiRange", BLUR(&ranged, DESTINATION, NULL));

    SmaltiRegion region = {0, 0, 4, 4, 2};
    SmaltiCoverage coverage = {.regions = &region, .region_count = 1};
    REFUSED(BAD_ARGUMENT, "SmaltiRegionKind", BLUR(SOURCE, DESTINATION, &coverage));
    region = (SmaltiRegion){0, 0, (uint32_t)-4, 4, SMALTI_REGION_KIND_ELLIPSE};
    REFUSED(BAD_ARGUMENT, "4294967292", BLUR(SOURCE, DESTINATION, &coverage));
    coverage.region_count = (size_t)-1;
    REFUSED(BAD_ARGUMENT, "regions are more than", BLUR(SOURCE, DESTINATION, &coverage));
}

static void bad_images(void) {
    REFUSED(BAD_IMAGE, "shorter than a row", BLUR(IMAGE(GRAY_U8, 0, WIDTH - 1), DESTINATION, NULL));
    REFUSED(BAD_IMAGE, "shorter than a row", BLUR(SOURCE, IMAGE(GRAY_U8, SIZE - WIDTH, 1 - WIDTH), NULL));
    REFUSED(BAD_IMAGE, "shorter than a row", BLUR(IMAGE(GRAY_U16, 0, WIDTH), IMAGE(GRAY_U16, SIZE / 2, PITCH), NULL));
    REFUSED(BAD_IMAGE, "no multiple", BLUR(IMAGE(GRAY_U16, 0, PITCH + 1), IMAGE(GRAY_U16, SIZE / 2, PITCH), NULL));
    REFUSED(BAD_IMAGE, "not aligned", BLUR(IMAGE(GRAY_U16, 1, PITCH), IMAGE(GRAY_U16, SIZE / 2, PITCH), NULL));
    REFUSED(BAD_IMAGE, "outside of all memory", BLUR(IMAGE(GRAY_U8, 0, PTRDIFF_MAX), DESTINATION, NULL));
    REFUSED(BAD_IMAGE, "outside of all memory", BLUR(IMAGE(GRAY_U8, 0, PTRDIFF_MIN), DESTINATION, NULL));
    REFUSED(BAD_IMAGE, "outside of all memory", BLUR(IMAGE(GRAY_U8, 0, PTRDIFF_MIN / HEIGHT), DESTINATION, NULL));
    REFUSED(BAD_IMAGE, "uint16_t, but must be 12x10 gray of bytes", BLUR(SOURCE, IMAGE(GRAY_U16, SIZE / 2, PITCH), NULL));

    SmaltiImage other = *DESTINATION;
    other.height--;
    REFUSED(BAD_IMAGE, "destination is 12x9", BLUR(SOURCE, &other, NULL));
    REFUSED(BAD_IMAGE, "mask is 12x9", BLUR(SOURCE, DESTINATION, &(SmaltiCoverage){.mask = &other}));
    other.width = (uint32_t)-1;
    REFUSED(BAD_IMAGE, "too large", BLUR(&other, &other, NULL));
    other.format = SMALTI_FORMAT_P010;
    REFUSED(BAD_IMAGE, "too large", BLUR(&other, &other, NULL));
}

static void overlaps(void) {
    REFUSED(OVERLAP, "smalti_plan_run_in_place", BLUR(SOURCE, SOURCE, NULL));
    REFUSED(OVERLAP, "overlaps the source", BLUR(SOURCE, IMAGE(GRAY_U8, (HEIGHT - 1) * PITCH + WIDTH - 1, PITCH), NULL));
    REFUSED(OVERLAP, "overlaps the source", BLUR(SOURCE, IMAGE(GRAY_U8, (HEIGHT - 1) * PITCH, -PITCH), NULL));
    REFUSED(OVERLAP, "overlaps the mask", BLUR(SOURCE, DESTINATION, &(SmaltiCoverage){.mask = DESTINATION}));

    SmaltiImage frame = *IMAGE(NV12, 0, WIDTH);
    frame.data[1] = memory + WIDTH * HEIGHT - 1;
    frame.stride[1] = WIDTH;
    SmaltiPlan *plan;
    WORKS(smalti_plan_new(engine, (const char *[]){"box"}, 1, &frame, &plan));
    REFUSED(OVERLAP, "planes 0 and 1", smalti_plan_run_in_place(plan, &frame, NULL));
    WORKS(smalti_plan_free(plan));

    // Two images side by side in one buffer share no pixel, and a source may be its own mask.
    fill();
    WORKS(BLUR(SOURCE, IMAGE(GRAY_U8, WIDTH, PITCH), &(SmaltiCoverage){.mask = SOURCE}));
    WORKS(BLUR(SOURCE, DESTINATION, &(SmaltiCoverage){.mask = SOURCE}));
    for (int y = 0; y < HEIGHT; y++) VERIFY(!memcmp(memory + y * PITCH + WIDTH, memory + SIZE / 2 + y * PITCH, WIDTH));
}

// As when a detector has found no face.
static void no_regions(void) {
    SmaltiPlan *plan;
    fill();
    WORKS(smalti_plan_new(engine, (const char *[]){"emboss"}, 1, SOURCE, &plan));
    WORKS(smalti_plan_run_in_place(plan, SOURCE, &(SmaltiCoverage){0}));
    VERIFY(untouched());
    WORKS(smalti_plan_run_in_place(plan, SOURCE, &(SmaltiCoverage){.invert = 1}));
    VERIFY(!untouched());
    WORKS(smalti_plan_free(plan));
}

// Returns its argument if every run gave the same as the first, and the main thread's message never showed here.
static void *share_plan(void *plan) {
    uint8_t first[WIDTH * HEIGHT], again[WIDTH * HEIGHT];
    SmaltiImage destination = *IMAGE(GRAY_U8, 0, WIDTH);
    for (int round = 0; round < 200; round++) {
        destination.data[0] = round ? again : first;
        if (*smalti_message() || smalti_plan_run(plan, SOURCE, &destination, NULL) != SMALTI_STATUS_OK) return NULL;
        if (round && memcmp(first, again, sizeof first)) return NULL;
    }
    return plan;
}

static void threads(void) {
    SmaltiPlan *plan;
    WORKS(smalti_plan_new(engine, (const char *[]){"gaussian", "sharpen"}, 2, SOURCE, &plan));
    // A plan outlives its engine.
    WORKS(smalti_engine_free(engine));
    REFUSED(NULL, "image", smalti_plan_run_in_place(plan, NULL, NULL));
    pthread_t ids[3];
    for (int at = 0; at < 3; at++) VERIFY(pthread_create(&ids[at], NULL, share_plan, plan) == 0);
    for (int at = 0; at < 3; at++) {
        void *result;
        VERIFY(pthread_join(ids[at], &result) == 0 && result == plan);
    }
    VERIFY(!strcmp(smalti_message(), "image is NULL"));
    WORKS(smalti_plan_free(plan));
}

int main(void) {
    WORKS(smalti_engine_new(SMALTI_BACKEND_SIMD, 2, &engine));
    null_pointers();
    bad_values();
    bad_images();
    overlaps();
    no_regions();
    threads();
    printf("calls: %d passed, %d failed\n", passed, failed);
    return failed != 0;
}
