#pragma once

#include <gst/base/base.h>
#include <gst/video/video.h>

typedef struct {
  GstBaseTransform parent;
  /* The streaming thread's. */
  gboolean knows_upstream, makes_video;
  GstVideoInfo video;
} BridgeTransform;

/* negotiate.c */
void bridge_negotiation_class_init (GstBaseTransformClass * klass);
/* Has Go say why, if downstream takes nothing that can be made of what is offered. */
void bridge_explain_refusal (GstBaseTransform * trans, GstCaps * offered, GstMessageType type);
/* Reports whether a sink event has been dealt with, and its reference taken. */
gboolean bridge_transform_takes_event (GstBaseTransform * trans, GstEvent * event);

/* neighbour.c */
/* Looks through queues, filters and bins. Returns a reference, or NULL. */
GstElement *bridge_neighbour_element (GstPad * pad);
/* Returns that element's factory's name, which is never freed, or "". */
const gchar *bridge_neighbour (GstPad * pad);

/* output.c */
typedef struct {
  guint8 *data;
  gsize size;
  gint stride;
} BridgePlane;

typedef struct {
  BridgePlane planes[GST_VIDEO_MAX_PLANES];
  GstBuffer *buffer;
  gboolean is_video;
  GstVideoFrame frame;
  GstMapInfo map;
} BridgeOutput;

gboolean bridge_transform_propose_allocation (GstBaseTransform * trans, GstQuery * downstream, GstQuery * query);
gboolean bridge_transform_decide_allocation (GstBaseTransform * trans, GstQuery * query);
gboolean bridge_output_map (GstBaseTransform * trans, GstBuffer * buffer, BridgeOutput * out);
void bridge_output_unmap (BridgeOutput * out);
