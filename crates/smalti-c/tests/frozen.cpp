// The header as C++, and the parts of it that compiled callers depend on. Lines may be added here, but never changed.

#include <smalti.h>

#include <type_traits>

#define FUNCTION(name, ...) static_assert(std::is_same<decltype(name), __VA_ARGS__>::value, #name)
#define FIELD(type, name, offset) static_assert(sizeof(void *) != 8 || offsetof(type, name) == offset, #name)
#define SIZE(type, size) static_assert(sizeof(void *) != 8 || sizeof(type) == size, #type)
#define VALUE(name, value) static_assert(SMALTI_##name == value, #name)

using Image = const SmaltiImage *;
using Coverage = const SmaltiCoverage *;
FUNCTION(smalti_message, const char *());
FUNCTION(smalti_engine_new, SmaltiStatus(uint32_t, uint32_t, SmaltiEngine **));
FUNCTION(smalti_engine_free, SmaltiStatus(SmaltiEngine *));
FUNCTION(smalti_plan_new, SmaltiStatus(const SmaltiEngine *, const char *const *, size_t, Image, SmaltiPlan **));
FUNCTION(smalti_plan_run, SmaltiStatus(SmaltiPlan *, Image, Image, Coverage));
FUNCTION(smalti_plan_run_in_place, SmaltiStatus(SmaltiPlan *, Image, Coverage));
FUNCTION(smalti_plan_free, SmaltiStatus(SmaltiPlan *));
FUNCTION(smalti_apply, SmaltiStatus(const SmaltiEngine *, const char *, Image, Image, Coverage));

SIZE(SmaltiStatus, 4); SIZE(SmaltiImage, 80); SIZE(SmaltiRegion, 20); SIZE(SmaltiCoverage, 32);
FIELD(SmaltiImage, width, 0); FIELD(SmaltiImage, height, 4); FIELD(SmaltiImage, format, 8);
FIELD(SmaltiImage, range, 12); FIELD(SmaltiImage, data, 16); FIELD(SmaltiImage, stride, 48);
FIELD(SmaltiRegion, x, 0); FIELD(SmaltiRegion, y, 4); FIELD(SmaltiRegion, width, 8);
FIELD(SmaltiRegion, height, 12); FIELD(SmaltiRegion, kind, 16);
FIELD(SmaltiCoverage, regions, 0); FIELD(SmaltiCoverage, region_count, 8);
FIELD(SmaltiCoverage, mask, 16); FIELD(SmaltiCoverage, invert, 24);

VALUE(STATUS_OK, 0); VALUE(STATUS_NULL, 1); VALUE(STATUS_BAD_ARGUMENT, 2); VALUE(STATUS_BAD_FILTER, 3);
VALUE(STATUS_BAD_IMAGE, 4); VALUE(STATUS_OVERLAP, 5); VALUE(STATUS_NO_RESOURCES, 6); VALUE(STATUS_INTERNAL, 7);
VALUE(BACKEND_SIMD, 0); VALUE(BACKEND_SCALAR, 1); VALUE(FORMAT_GRAY_U8, 1); VALUE(FORMAT_GRAY_ALPHA_U8, 2);
VALUE(FORMAT_RGB_U8, 3); VALUE(FORMAT_RGBA_U8, 4); VALUE(FORMAT_RGBX_U8, 5); VALUE(FORMAT_GRAY_U16, 11);
VALUE(FORMAT_GRAY_ALPHA_U16, 12); VALUE(FORMAT_RGB_U16, 13); VALUE(FORMAT_RGBA_U16, 14); VALUE(FORMAT_RGBX_U16, 15);
VALUE(FORMAT_GRAY_F32, 21); VALUE(FORMAT_GRAY_ALPHA_F32, 22); VALUE(FORMAT_RGB_F32, 23); VALUE(FORMAT_RGBA_F32, 24);
VALUE(FORMAT_RGBX_F32, 25); VALUE(FORMAT_YUV420P, 101); VALUE(FORMAT_YUV422P, 102); VALUE(FORMAT_YUV444P, 103);
VALUE(FORMAT_YUV420P10, 111); VALUE(FORMAT_YUV422P10, 112); VALUE(FORMAT_YUV444P10, 113); VALUE(FORMAT_YUV420P12, 121);
VALUE(FORMAT_YUV422P12, 122); VALUE(FORMAT_YUV444P12, 123); VALUE(FORMAT_NV12, 131); VALUE(FORMAT_P010, 132);
VALUE(RANGE_LIMITED, 0); VALUE(RANGE_FULL, 1); VALUE(REGION_KIND_RECTANGLE, 0); VALUE(REGION_KIND_ELLIPSE, 1);

// It links only if the names are not mangled.
int main() { return smalti_engine_free(nullptr); }
