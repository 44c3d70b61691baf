//go:build bench

// Debian 12's LibRaw has open_bayer only in C++.

#include <libraw/libraw.h>

#include "contenders.h"

int
libraw_raw10 (uint8_t * src, int width, int height, int stride, const uint16_t * check)
{
  static LibRaw raw;
  const unsigned csi2_packing = 1;

  raw.recycle ();
  if (raw.open_bayer (src, stride * height, width, height, 0, 0, 0, 0, 0, LIBRAW_OPENBAYER_RGGB, 0, csi2_packing, 0)
      || raw.unpack ())
    return 0;
  for (int i = 0; check && i < width * height; i++)
    if (raw.imgdata.rawdata.raw_image[i] << 6 != check[i])
      return 0;
  return 1;
}
