#pragma once

#include <stdint.h>

#include <gst/gst.h>

/* What Go is told of a v4l2src. */
typedef struct {
  int fd;
  gchar *path, *io_mode;
  GstCaps *own, *current;
  GPtrArray *readers;
  const gchar *stranger;
} BridgeV4L2Source;

/* Go's Course, whose strings are never freed. */
typedef struct {
  const gchar *media_type, *format;
  gint stride;
  gboolean is_steered, imposes, holds_caps, lacks_rate;
} BridgeCourse;

/* Go's Passage, whose strings are C's to free. */
typedef struct {
  gboolean is_refused, is_stale, must_copy, wants_pixels, has_new_rate;
  gint stride;
  gchar *sensor, *orientation;
} BridgePassage;

/* guide.c */
/* Has an element guide each v4l2src that asks it for caps. */
void bridge_guide_init (GstPad * sinkpad);
/* Runs before an element's change of state. */
void bridge_guide_change_state (GstPad * sinkpad, GstStateChange transition);
/* Returns our elements that read a pad's buffers. A stranger is any other that does not take all caps. */
GPtrArray *bridge_guide_readers (GstPad * srcpad, const gchar ** stranger);
/* Returns the handle of the guide on a v4l2src's pad, or 0. */
uintptr_t bridge_guide_of (GstPad * srcpad);

/* guidestream.c */
/* Follows what a v4l2src does once it has chosen its caps. */
void bridge_guide_watch_stream (GstElement * source, GstPad * srcpad);
gboolean bridge_guide_is_streaming (GstPad * srcpad);
