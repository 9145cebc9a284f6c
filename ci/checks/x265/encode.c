/* Encodes raw 8-bit 4:2:0 video with x265 3.5, using the forward transforms of an sklt set:
 *
 *   encode SET PRESET INPUT STREAM RECONSTRUCTION [NAME=VALUE...]
 *
 * An empty SET keeps x265's transforms. Each NAME=VALUE is an x265 option, and input-res and fps
 * are required. The program does not ask x265 for the parameter sets, so a stream that is to be
 * decoded also needs repeat-headers=1. The program prints how often each replaced transform was
 * called. `ci/bench x265` builds and runs it. Because x265 is under the GPL, the resulting binary
 * is kept apart from the rest of sklt. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <x265.h>

#include "sklt.h"

enum { BIT_DEPTH = 8, LARGEST_SIZE = 32, TRANSFORMS = 5 };

typedef void Forward(const int16_t *residual, int16_t *coefficients, intptr_t stride);

/* x265 calls its kernels through a global struct of function pointers, `x265::primitives`, which no
 * installed header declares. So the struct is declared here by its mangled C++ name, and treated as
 * an array of pointers. The same is done for the function that fills such a struct with x265's
 * plain C kernels. */
extern Forward *x265_kernels[] __asm__("_ZN4x26510primitivesE");
void x265_fill_with_c_kernels(Forward **table) __asm__("_ZN4x26516setupCPrimitivesERNS_17EncoderPrimitivesE");
Forward x265_dst4_avx2, x265_dct4_avx2, x265_dct8_avx2, x265_dct16_avx2, x265_dct32_avx2;

static sklt_kernel kernels[TRANSFORMS];
static unsigned long calls[TRANSFORMS];

static void require(bool condition, const char *subject, const char *failure) {
  if (condition) return;
  fprintf(stderr, "%s: %s\n", subject, failure);
  exit(1);
}

/* x265 passes no context pointer to a kernel, but sklt's kernels need one. So each transform gets a
 * separate wrapper function, which takes the context from `kernels`. */
#define REPLACEMENT(index)                                                                           \
  static void replacement##index(const int16_t *residual, int16_t *coefficients, intptr_t stride) {  \
    require(kernels[index].run != NULL, "x265", "it uses a block size that the set lacks");          \
    calls[index]++;                                                                                  \
    kernels[index].run(kernels[index].context, residual, coefficients, (size_t)stride, BIT_DEPTH);   \
  }
REPLACEMENT(0)
REPLACEMENT(1)
REPLACEMENT(2)
REPLACEMENT(3)
REPLACEMENT(4)

static const struct Transform {
  const char *name;
  uint32_t size, flags;
  Forward *stock, *replacement;
} transforms[TRANSFORMS] = {
    {"dst4", 4, SKLT_INTRA_LUMA, x265_dst4_avx2, replacement0},
    {"dct4", 4, 0, x265_dct4_avx2, replacement1},
    {"dct8", 8, 0, x265_dct8_avx2, replacement2},
    {"dct16", 16, 0, x265_dct16_avx2, replacement3},
    {"dct32", 32, 0, x265_dct32_avx2, replacement4},
};

static sklt_set *open_set(const char *name) {
  char message[1024] = "";
  sklt_set *set;
  require(sklt_set_open(name, &set, message, sizeof message) == SKLT_OK, name, message);
  return set;
}

/* Returns whether the set's inverse gives the same result as HEVC's on one block of random
 * coefficients. x265 keeps HEVC's inverse, so a set with any other inverse cannot be used. */
static bool same_inverse(const sklt_set *set, const sklt_set *hevc, const struct Transform *transform) {
  int16_t coefficients[LARGEST_SIZE * LARGEST_SIZE], expected[LARGEST_SIZE * LARGEST_SIZE], found[LARGEST_SIZE * LARGEST_SIZE];
  uint32_t size = transform->size;
  for (uint32_t at = 0; at < size * size; at++) coefficients[at] = (int16_t)(rand() % 8001 - 4000);
  return sklt_inverse(hevc, size, transform->flags, BIT_DEPTH, coefficients, expected, size) == SKLT_OK &&
         sklt_inverse(set, size, transform->flags, BIT_DEPTH, coefficients, found, size) == SKLT_OK &&
         memcmp(expected, found, size * size * sizeof *found) == 0;
}

/* Fills `kernels`, and returns the set's largest block size. The set is never closed, because the
 * kernels are valid only while the set is open. */
static uint32_t load_kernels(const char *name) {
  sklt_set *set = open_set(name), *hevc = open_set("hevc");
  uint32_t largest = 0;
  for (int index = 0; index < TRANSFORMS; index++) {
    const struct Transform *transform = &transforms[index];
    int32_t status = sklt_forward_kernel(set, transform->size, transform->flags, &kernels[index]);
    if (status == SKLT_ERROR_SIZE) break;
    require(status == SKLT_OK, name, sklt_error_message(status));
    require(same_inverse(set, hevc, transform), name, "its inverse is not HEVC's, which x265 keeps; add +std to its name");
    largest = transform->size;
  }
  sklt_set_close(hevc);
  return largest;
}

/* Returns the number of entries of x265's table that can safely be scanned. The table's true size
 * is not known here. So x265 fills a far larger array of null pointers with its C kernels, and the
 * last entry that it sets must lie within the real table. */
static size_t table_length(void) {
  static Forward *probe[1 << 16];
  size_t length = sizeof probe / sizeof *probe;
  x265_fill_with_c_kernels(probe);
  while (probe[length - 1] == NULL) length--;
  return length;
}

/* Replaces each pointer to one of x265's AVX2 forward transforms by the wrapper for sklt's kernel.
 * The layout of the table is not known, so the entries are found by their values. x265 fills the
 * table when the first encoder is opened, so this function must be called after that. */
static void replace_forwards(void) {
  size_t length = table_length();
  for (int index = 0; index < TRANSFORMS; index++) {
    bool found = false;
    for (size_t at = 0; at < length; at++) {
      if (x265_kernels[at] != transforms[index].stock) continue;
      x265_kernels[at] = transforms[index].replacement;
      found = true;
    }
    require(found, transforms[index].name, "x265 does not use its AVX2 function; this needs a CPU with AVX2, and no setting `asm`");
  }
}

static FILE *open_file(const char *path, const char *mode) {
  FILE *file = fopen(path, mode);
  require(file != NULL, path, "it cannot be opened");
  return file;
}

/* Writes a reconstructed picture. The encoder returns pictures in coding order, and the file must
 * be in display order, so the picture's time stamp (pts) gives its position in the file. */
static void write_picture(FILE *file, const x265_picture *picture, size_t width, size_t height) {
  bool written = fseek(file, (long)((size_t)picture->pts * width * height * 3 / 2), SEEK_SET) == 0;
  for (int plane = 0; plane < 3; plane++) {
    size_t columns = plane ? width / 2 : width, rows = plane ? height / 2 : height;
    const uint8_t *samples = picture->planes[plane];
    for (size_t row = 0; row < rows; row++) written &= fwrite(samples + row * (size_t)picture->stride[plane], columns, 1, file) == 1;
  }
  require(written, "the reconstruction", "it cannot be written");
}

static void encode(x265_encoder *encoder, x265_param *settings, FILE *input, FILE *stream, FILE *reconstruction) {
  size_t width = (size_t)settings->sourceWidth, height = (size_t)settings->sourceHeight, area = width * height;
  uint8_t *frame = malloc(area * 3 / 2);
  require(frame != NULL, "a frame", "there is no memory for it");
  x265_picture source, coded;
  x265_picture_init(settings, &source);
  x265_picture_init(settings, &coded);
  source.planes[0] = frame;
  source.planes[1] = frame + area;
  source.planes[2] = frame + area * 5 / 4;
  source.stride[0] = (int)width;
  source.stride[1] = source.stride[2] = (int)width / 2;

  for (;; source.pts++) {
    bool has_frame = fread(frame, area * 3 / 2, 1, input) == 1;
    x265_nal *units = NULL;
    uint32_t count = 0;
    int pictures = x265_encoder_encode(encoder, &units, &count, has_frame ? &source : NULL, &coded);
    require(pictures >= 0, "x265", "the encode failed");
    for (uint32_t at = 0; at < count; at++) require(fwrite(units[at].payload, units[at].sizeBytes, 1, stream) == 1, "the stream", "it cannot be written");
    if (pictures > 0) write_picture(reconstruction, &coded, width, height);
    else if (!has_frame) break;
  }
  free(frame);
}

int main(int argc, char **argv) {
  require(argc >= 6, "usage", "encode SET PRESET INPUT STREAM RECONSTRUCTION [NAME=VALUE...]");
  const char *set = argv[1], *preset = argv[2];
  bool is_stock = set[0] == '\0';

  x265_param *settings = x265_param_alloc();
  require(settings != NULL && x265_param_default_preset(settings, preset, "psnr") == 0, preset, "x265 has no such preset");
  for (int at = 6; at < argc; at++) {
    char *value = strchr(argv[at], '=');
    if (value != NULL) *value++ = '\0';
    require(x265_param_parse(settings, argv[at], value) == 0, argv[at], "x265 does not know this setting, or refuses its value");
  }
  uint32_t largest = is_stock ? LARGEST_SIZE : load_kernels(set);
  if (settings->maxTUSize > largest) settings->maxTUSize = largest;

  x265_encoder *encoder = x265_encoder_open(settings);
  require(encoder != NULL, "x265", "it refuses these settings");
  if (!is_stock) replace_forwards();
  FILE *input = open_file(argv[3], "rb"), *stream = open_file(argv[4], "wb"), *reconstruction = open_file(argv[5], "wb");
  encode(encoder, settings, input, stream, reconstruction);
  x265_encoder_close(encoder);
  x265_param_free(settings);
  require(fclose(stream) == 0 && fclose(reconstruction) == 0, "the output", "it cannot be written");

  for (int index = 0; index < TRANSFORMS; index++) {
    if (kernels[index].run != NULL) printf("%s %lu\n", transforms[index].name, calls[index]);
  }
  return 0;
}
