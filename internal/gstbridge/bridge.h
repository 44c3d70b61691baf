#pragma once

#include <stdint.h>
#include <stdlib.h>

#include <gst/base/base.h>
#include <gst/gst.h>
#include <gst/video/video.h>

/* Where a buffer's rows lie. The stride is 0 without a GstVideoMeta. */
typedef struct {
  gsize size, offset;
  gint stride;
} BridgeRows;

/* element.c */
void bridge_add_pad (GstElementClass * klass, GstPadDirection direction, const char *caps);
GstDebugCategory *bridge_debug_category (const char *name, const char *description);
void bridge_log (GstDebugCategory * category, GstDebugLevel level, GstElement * element,
    const char *file, const char *function, int line, const char *text);
gboolean bridge_refuse_after_fork (GstElement * element);

/* transform.c */
void bridge_transform_class_init (GstBaseTransformClass * klass);
void bridge_transform_init (GstBaseTransform * trans);

/* upstream.c */
int bridge_upstream_v4l2_fd (GstPad * sinkpad);

/* parse.c */
void bridge_parse_class_init (GstBaseParseClass * klass);
GstFlowReturn bridge_parse_finish (GstBaseParse * parse, GstBaseParseFrame * frame,
    gsize offset, gsize size, gint consumed);

/* source.c */
void bridge_source_class_init (GstPushSrcClass * klass);
void bridge_source_init (GstBaseSrc * src);
GstBuffer *bridge_lend_memory (void *data, gsize size, uintptr_t release);
void bridge_source_post_lost (GstElement * element, GstClockTime time, guint64 delivered, guint64 lost);
