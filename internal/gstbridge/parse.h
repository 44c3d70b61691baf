#pragma once

#include "bridge.h"

typedef struct {
  GstBaseParse base;

  /* The streaming thread's. */
  struct {
    gboolean knows_input, is_new_stream, keeps_time, is_joined, is_ending, is_discont, has_failed;
    gboolean owns_segment;      /* it is not the one that the base class made of upstream's */
    gint64 idle_since, waited;  /* for upstream, in microseconds */
    GstStructure *next_event;   /* goes before the next frame */
  } stream;

  /* Seeks in time whose segments in bytes are still to come. Under the object lock. */
  GQueue seeks;
} BridgeParse;

/* What Go makes of a chunk: Cut in parse.go. The caller owns the pointers. */
typedef struct {
  gint offset, size, consumed, need;
  GstClockTime time, duration, stream_duration;
  guint64 number;
  GstBuffer *frame;
  GstCaps *caps;
  GstStructure *event;
  gchar *orientation;
  uintptr_t study;
} BridgeCut;

/* parse.c */
void bridge_parse_init (BridgeParse * self);

/* parseseek.c */
gboolean bridge_parse_seek (BridgeParse * self, GstEvent * seek);
gboolean bridge_parse_segment (BridgeParse * self, GstEvent * event);
gboolean bridge_parse_segment_done (BridgeParse * self, GstEvent * event);
GstPadProbeReturn bridge_parse_mend_segment (GstPad * pad, GstPadProbeInfo * info, gpointer self);
void bridge_parse_forget_seeks (BridgeParse * self);
gboolean bridge_parse_convert (GstBaseParse * parse, GstFormat from, gint64 value, GstFormat to, gint64 * result);
