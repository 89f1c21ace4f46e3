// Writes a JPEG for every sampling and scan layout that the system's libjpeg accepts, each with libjpeg's own picture.
//
//     jpeg_layouts JPEG_FOLDER PPM_FOLDER
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#include <jpeglib.h>

enum Scans { ONE, EACH_ALONE, FIRST_ALONE, LAST_ALONE, PROGRESSIVE, RESTARTS, ARITHMETIC, SCAN_LAYOUTS };
enum { MAX_WIDTH = 80 };

static jmp_buf refused;

static void refuse(j_common_ptr info) {
  (void)info;
  longjmp(refused, 1);
}

static void set_scans(j_compress_ptr info, enum Scans scans, jpeg_scan_info script[4]) {
  int count = info->num_components;
  if (scans == PROGRESSIVE) jpeg_simple_progression(info);
  if (scans == RESTARTS) info->restart_interval = 3;
  if (scans == ARITHMETIC) info->arith_code = TRUE;
  if (scans < EACH_ALONE || scans > LAST_ALONE) return;
  info->scan_info = script;
  info->num_scans = 0;
  for (int component = 0; component < count; component++) {
    int starts = component == 0 || scans == EACH_ALONE || component == (scans == FIRST_ALONE ? 1 : count - 1);
    if (starts) script[info->num_scans++] = (jpeg_scan_info){.Se = 63};
    jpeg_scan_info *scan = &script[info->num_scans - 1];
    scan->component_index[scan->comps_in_scan++] = component;
  }
}

// Each hexadecimal digit of `sampling` holds the two factors of one component. Returns whether libjpeg took them.
static int encode(FILE *file, J_COLOR_SPACE space, int components, int sampling, enum Scans scans) {
  static struct jpeg_compress_struct info;
  static struct jpeg_error_mgr errors;
  static jpeg_scan_info script[4];
  info.err = jpeg_std_error(&errors);
  errors.error_exit = refuse;
  jpeg_create_compress(&info);
  if (setjmp(refused)) return jpeg_destroy_compress(&info), 0;
  jpeg_stdio_dest(&info, file);
  info.image_width = 1 + 2 * (rand() % (MAX_WIDTH / 2));
  info.image_height = 1 + 2 * (rand() % 24);
  info.input_components = components;
  info.in_color_space = components == 1 ? JCS_GRAYSCALE : components == 3 ? JCS_RGB : JCS_CMYK;
  jpeg_set_defaults(&info);
  jpeg_set_colorspace(&info, space);
  for (int component = 0; component < components; component++) {
    info.comp_info[component].h_samp_factor = 1 + (sampling >> 4 * component & 3);
    info.comp_info[component].v_samp_factor = 1 + (sampling >> (4 * component + 2) & 3);
  }
  set_scans(&info, scans, script);
  jpeg_start_compress(&info, TRUE);
  while (info.next_scanline < info.image_height) {
    JSAMPLE row[4 * MAX_WIDTH], *rows = row;
    for (int at = 0; at < 4 * MAX_WIDTH; at++) row[at] = at / components * 5 + at % components * 70 + rand() % 60;
    jpeg_write_scanlines(&info, &rows, 1);
  }
  jpeg_finish_compress(&info);
  jpeg_destroy_compress(&info);
  return 1;
}

static void decode(FILE *file, FILE *ppm) {
  struct jpeg_decompress_struct info;
  struct jpeg_error_mgr errors;
  info.err = jpeg_std_error(&errors);
  jpeg_create_decompress(&info);
  jpeg_stdio_src(&info, file);
  jpeg_read_header(&info, TRUE);
  jpeg_start_decompress(&info);
  fprintf(ppm, "P6\n%u %u\n255\n", info.output_width, info.output_height);
  while (info.output_scanline < info.output_height) {
    JSAMPLE row[4 * MAX_WIDTH], *rows = row;
    jpeg_read_scanlines(&info, &rows, 1);
    for (unsigned at = 0, count = info.output_components; at < 3 * info.output_width; at++) {
      JSAMPLE *pixel = row + at / 3 * count;
      fputc(count == 4 ? (pixel[at % 3] * pixel[3] + 127) / 255 : pixel[at % 3 % count], ppm);
    }
  }
  jpeg_destroy_decompress(&info);
}

static FILE *create(const char *folder, const char *name, const char *extension, char path[4096]) {
  snprintf(path, 4096, "%s/%s.%s", folder, name, extension);
  FILE *file = fopen(path, "w+b");
  if (!file) perror(path), exit(1);
  return file;
}

// Whether libjpeg has the ratios to reach each component's sampling from the finest.
static int is_whole(int sampling, int components) {
  for (int axis = 0; axis < 4; axis += 2) {
    int finest = 1;
    for (int pass = 0; pass < 2; pass++)
      for (int component = 0; component < components; component++) {
        int factor = 1 + (sampling >> (4 * component + axis) & 3);
        if (factor > finest) finest = factor;
        if (pass == 1 && finest % factor) return 0;
      }
  }
  return 1;
}

// Whether one scan can hold a unit of all components.
static int interleaves(int sampling, int components) {
  int blocks = 0;
  for (; components > 0; components--, sampling >>= 4) blocks += (1 + (sampling & 3)) * (1 + (sampling >> 2 & 3));
  return blocks <= C_MAX_BLOCKS_IN_MCU;
}

int main(int count, char **arguments) {
  const J_COLOR_SPACE spaces[] = {JCS_GRAYSCALE, JCS_YCbCr, JCS_RGB, JCS_CMYK, JCS_YCCK};
  if (count != 3) return 2;
  for (int space = 0; space < 5; space++) {
    int components = space == 0 ? 1 : space < 3 ? 3 : 4;
    for (int sampling = 0; sampling < 1 << 4 * components; sampling++) {
      // Four components that only fit separate scans have thousands more samplings, of which a part is enough.
      int is_rare = components == 4 && !interleaves(sampling, components) && sampling % 13;
      for (int scans = ONE; scans < SCAN_LAYOUTS && is_whole(sampling, components) && !is_rare; scans++) {
        char name[32], path[4096];
        snprintf(name, sizeof name, "%d-%04x-%d", space, sampling, scans);
        FILE *jpeg = create(arguments[1], name, "jpg", path);
        if (encode(jpeg, spaces[space], components, sampling, scans)) {
          FILE *ppm = create(arguments[2], name, "ppm", path);
          rewind(jpeg);
          decode(jpeg, ppm);
          fclose(ppm);
        } else {
          remove(path);
        }
        fclose(jpeg);
      }
    }
  }
}
