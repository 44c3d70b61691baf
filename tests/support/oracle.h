/* The formats read from their definitions, sharing nothing with the plugin. */

#pragma once

#include <gst/gst.h>

typedef struct {
  gchar order[5];
  gint depth;
  enum { BYTES, LE, BE, CSI2, LSB, MSB, GIGE, IPU3, COMP1 } packing;
} Layout;

/* Takes our own caps names, GRAY8 and GRAY16_LE. */
Layout layout_of (const gchar * format);
gsize layout_row_bytes (Layout layout, gint width);
/* Returns a sample, left-aligned in 16 bits. */
guint layout_sample (Layout layout, const guint8 * row, gint x);

/* What follows the order in a format's name, for each layout; NULL ends it. */
extern const gchar *const all_suffixes[];

typedef struct {
  const gchar *format;
  gint width, height;
  gsize stride;                 /* 0 is unpadded */
  gsize offset;
} Frame;

gsize frame_stride (Frame frame);
gsize frame_size (Frame frame);
/* Returns caps text to be freed, with more fields such as ",bpp=10" added. */
gchar *frame_caps (Frame frame, const gchar * more);
/* Describes a buffer as bayer2rgb or any video element would read it. */
Frame frame_from_caps (GstCaps * caps);

/* Returns seeded random bytes, so that padding and unused bits are not zero. */
GstBuffer *random_buffer (gsize size, guint32 seed);

/* What bayerunpack's properties ask for. */
typedef struct {
  gint left, right, top, bottom;
  guint black, white;
  gdouble gain, red_gain, blue_gain, gamma;
} Recipe;

#define PLAIN_RECIPE ((Recipe) {.white = 65535, .gain = 1, .red_gain = 1, .blue_gain = 1, .gamma = 1})
/* Reads an element's properties, where it has them. */
Recipe recipe_of (GstElement * element);

/* Returns NULL if out is what the recipe makes of in, padded with zeros;
 * otherwise the first difference, to be freed. */
gchar *frame_difference (Frame in, GstBuffer * in_buffer, Frame out, GstBuffer * out_buffer, Recipe recipe);
