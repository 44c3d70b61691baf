#pragma once

#include <stdint.h>

#include <gst/gst.h>

#define MAX_BUFFERS 8

/* An element, or a chain of them, between two pads of ours, with a pool of buffers that rotate. */
typedef struct {
  GstElement *element;
  GstPad *feed, *drain;
  GstBuffer *inputs[MAX_BUFFERS];
  guint buffers;
  guint8 *last_output;
  gsize last_size;
} Rig;

/* element.c */
Rig *rig_new (const char *element, const char *in_caps, const char *out_caps, guint buffers, gsize in_size);
guint8 *rig_input (Rig * rig, guint index);
gboolean rig_push (Rig * rig, guint index);
void rig_free (Rig * rig);
/* Returns the seconds from the first frame to the end, or -1. */
double time_pipeline (const char *description);

/* plain.c. Output is 8-bit or left-aligned 16-bit, unpadded. */
void plain_loop (int depth, int out_depth, uint8_t * dst, const uint8_t * src, int width, int height, int stride);
void bare_traffic (uint8_t * dst, size_t dst_size, const uint8_t * src, size_t src_size);
G_BEGIN_DECLS
/* libraw.cpp. Unpacks RAW10, and returns whether the samples equal those of a left-aligned check, if given. */
int libraw_raw10 (uint8_t * src, int width, int height, int stride, const uint16_t * check);
/* opencv.cpp. Takes RGGB bytes to RGB, both unpadded. */
void opencv_bilinear (uint8_t * dst, uint8_t * src, int width, int height);
G_END_DECLS
