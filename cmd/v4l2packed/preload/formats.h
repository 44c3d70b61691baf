/* The raw formats that the launcher and its library know. */

#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

/* How the launcher tells the library of --format. */
#define FORMAT_VARIABLE "V4L2PACKED_FORMAT"

typedef struct {
  uint32_t fourcc;
  uint32_t shown;               /* the 8-bit fourcc of the same order */
  int depth;
  bool lossy;
  const char *fourcc_name, *caps_name;
} Format;

static const Format formats[] = {
#include "formats.inc"
  {0},
};

static inline const Format *
format_by_name (const char *name)
{
  for (const Format * format = formats; name && format->fourcc; format++)
    if (strcmp (name, format->fourcc_name) == 0 || strcasecmp (name, format->caps_name) == 0)
      return format;
  return NULL;
}
