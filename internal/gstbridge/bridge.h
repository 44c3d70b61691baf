#pragma once

#include <stdint.h>
#include <stdlib.h>

#include <gst/base/base.h>
#include <gst/gst.h>
#include <gst/video/video.h>

#include "guide.h"
#include "negotiate.h"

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
gboolean bridge_has_forked (void);
gboolean bridge_refuse_after_fork (GstElement * element);

/* message.c */
/* Every call into Go goes through this, which then posts the call's messages. */
#define GO(call) ({ __attribute__((cleanup (bridge_leave_go), unused)) guint go_depth = bridge_enter_go (); call; })
guint bridge_enter_go (void);
void bridge_leave_go (guint * depth);
void bridge_hold_messages_of_properties (GObjectClass * klass);
/* Takes a message from one of our elements. */
void bridge_post (GstMessage * message);
void bridge_post_text (GstElement * element, GstMessageType type, GQuark domain, gint code, const char *text,
    const char *place, const char *details);

/* transform.c */
BridgeRows bridge_rows_of (GstBuffer * buffer);
void bridge_transform_class_init (GstBaseTransformClass * klass);
void bridge_transform_init (GstBaseTransform * trans);

/* upstream.c */
/* Returns the name of the factory of a pad's element, or "". */
const gchar *bridge_factory_of (GstPad * pad);
/* Returns the pads that make, or that read, the buffers of a pad, or would if a selector chose them. */
GPtrArray *bridge_far_ends (GstPad * pad);
/* Returns the descriptor of the v4l2src that feeds a pad now, or -1. */
int bridge_upstream_v4l2_fd (GstPad * sinkpad);

/* parse.c */
void bridge_parse_class_init (GstBaseParseClass * klass);
