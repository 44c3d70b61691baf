//go:build bench

/* The loop that a user would write for CSI-2, and the least that any loop must do. */

#include <string.h>

#include "contenders.h"

/* Inlined with constant depths, so that the compiler can vectorise each case. */
__attribute__((always_inline))
static inline void
plain_row (int depth, int out_depth, uint8_t * restrict dst, const uint8_t * restrict src, int width)
{
  const int samples = depth == 12 ? 2 : 4, bytes = samples * depth / 8, low_bits = depth - 8;

  for (int group = 0; group < width / samples; group++) {
    const uint8_t *in = src + group * bytes;
    uint32_t low = depth == 14 ? in[4] | in[5] << 8 | in[6] << 16 : in[samples];

    for (int i = 0; i < samples; i++) {
      if (out_depth == 8)
        dst[group * samples + i] = in[i];
      else
        ((uint16_t *) dst)[group * samples + i] = in[i] << 8 | (low >> low_bits * i & ((1 << low_bits) - 1)) << (16 - depth);
    }
  }
}

#define CASE(from, to) \
  if (depth == from && out_depth == to) \
    plain_row (from, to, dst + (size_t) y * width * (to / 8), src + (size_t) y * stride, width)

void
plain_loop (int depth, int out_depth, uint8_t * dst, const uint8_t * src, int width, int height, int stride)
{
  for (int y = 0; y < height; y++) {
    CASE (10, 8);
    CASE (10, 16);
    CASE (12, 8);
    CASE (12, 16);
    CASE (14, 8);
    CASE (14, 16);
  }
}

/* Moves a conversion's bytes and decodes nothing. Each 32 bytes of output are one
 * load, and the loads spread evenly over the input. */
void
bare_traffic (uint8_t * dst, size_t dst_size, const uint8_t * src, size_t src_size)
{
  const size_t size = 32, stores = dst_size / size;
  const uint64_t step = ((uint64_t) (src_size - size) << 16) / stores;

  for (size_t i = 0; i < stores; i++)
    memcpy (dst + i * size, src + (i * step >> 16), size);
}
