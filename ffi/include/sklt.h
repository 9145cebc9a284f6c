/* Block transforms on the coefficient scale of the HEVC reference software.
 * SPDX-License-Identifier: BSD-3-Clause */
#ifndef SKLT_H
#define SKLT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What the calls return. */
#define SKLT_OK 0
#define SKLT_ERROR_POINTER 1   /* a pointer is null */
#define SKLT_ERROR_SIZE 2      /* the size is not 4, 8, 16 or 32, or the set has no blocks that large */
#define SKLT_ERROR_BIT_DEPTH 3 /* the bit depth is not 8 to 12 */
#define SKLT_ERROR_STRIDE 4    /* the stride is below the size, or more than 2^24 above it */
#define SKLT_ERROR_FLAGS 5     /* a flag is unknown */
#define SKLT_ERROR_SET 6       /* the set is unknown, unreadable or invalid */
#define SKLT_ERROR_INTERNAL 7  /* a fault in the library */

/* The block is intra luma. At 4x4 that is HEVC's DST, unless the set has its own matrix. */
#define SKLT_INTRA_LUMA 1u

/* A transform for each block size. It never changes, so threads may share it. */
typedef struct sklt_set sklt_set;

/* The library's version, such as "0.1.0". Later versions keep every call of this header. */
const char *sklt_version(void);

/* A sentence about a return code. Never null. */
const char *sklt_error_message(int32_t code);

/* Opens a built-in set ("I" to "IV", "hevc", "slim" and so on) or a set's TOML file. With "+std"
 * after either, the inverse is HEVC's own. "+keep16", "+max16", "+max8" and "+low32" work too.
 * On failure *set is null, and `message`, if it is not null, gets the reason in at most
 * `message_size` bytes, with its terminating zero. */
int32_t sklt_set_open(const char *name_or_path, sklt_set **set, char *message, size_t message_size);

/* Frees a set. Null is allowed. */
void sklt_set_close(sklt_set *set);

/* Transforms `size` rows of `size` samples, `stride` samples apart, into size * size coefficients
 * in row order. Samples must lie in [-2^bit_depth, 2^bit_depth - 1]; others give meaningless
 * coefficients. The two buffers must not overlap. Nothing is allocated. */
int32_t sklt_forward(const sklt_set *set, uint32_t size, uint32_t flags, uint32_t bit_depth,
                     const int16_t *residual, size_t stride, int16_t *coefficients);

/* The inverse of sklt_forward. Any coefficients give a defined result, the same on every machine. */
int32_t sklt_inverse(const sklt_set *set, uint32_t size, uint32_t flags, uint32_t bit_depth,
                     const int16_t *coefficients, int16_t *residual, size_t stride);

/* One direction of one size, to keep in a table and call directly. It lives as long as its set. */
typedef struct sklt_kernel {
  /* Does what sklt_forward or sklt_inverse does and returns 0, but checks nothing. `stride` is that of
   * the residual, and `bit_depth` must be 8 to 12. */
  int32_t (*run)(const void *context, const int16_t *input, int16_t *output, size_t stride,
                 uint32_t bit_depth);
  const void *context;
} sklt_kernel;

/* Fill `kernel` with the one that sklt_forward or sklt_inverse calls for this size and these flags. */
int32_t sklt_forward_kernel(const sklt_set *set, uint32_t size, uint32_t flags, sklt_kernel *kernel);
int32_t sklt_inverse_kernel(const sklt_set *set, uint32_t size, uint32_t flags, sklt_kernel *kernel);

#ifdef __cplusplus
}
#endif

#endif
