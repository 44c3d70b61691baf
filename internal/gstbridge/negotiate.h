#pragma once

#include <gst/base/base.h>
#include <gst/video/video.h>

/* The kinds of element downstream that want more of a picture than their caps say. */
typedef struct {
  gboolean has_encoder, has_jpeg_encoder, has_jpeg_payloader;
  /* Some other encoders, and GStreamer 1.22's GL, take all YUV for limited range. */
  gboolean may_ignore_range;
  /* Branches may come and go, as on a tee. */
  gboolean is_shared;
} BridgeConsumers;

typedef struct {
  GstBaseTransform parent;
  /* The streaming thread's. */
  gboolean knows_upstream, makes_video;
  GstVideoInfo video;
  BridgeConsumers consumers;
} BridgeTransform;

/* negotiate.c */
void bridge_negotiation_class_init (GstBaseTransformClass * klass);
/* Has Go say why, if downstream takes nothing that can be made of what is offered. */
void bridge_explain_refusal (GstBaseTransform * trans, GstCaps * offered, GstMessageType type);
/* Reports whether a sink event has been dealt with, and its reference taken. */
gboolean bridge_transform_takes_event (GstBaseTransform * trans, GstEvent * event);

/* narrow.c */
/* The steps by which formats and sizes can be narrowed. */
#define BRIDGE_NARROWEST 2
typedef struct {
  gint formats, sizes;
} BridgeNarrowing;

/* Answers a caps query on the sink pad with only the best that the source can give. */
gboolean bridge_answer_narrowly (GstBaseTransform * trans, GstQuery * query, GstBaseTransformClass * parent);
/* Reports whether this thread is inside that, where an empty answer is no fault. */
gboolean bridge_is_trying_caps (void);
BridgeNarrowing bridge_narrowing (void);

/* metas.c */
/* The part of the input that fills the output. */
typedef struct {
  gint in_width, in_height;
  GstVideoRectangle part;
} BridgeView;

gboolean bridge_transform_meta (GstBaseTransform * trans, GstBuffer * out, GstMeta * meta, GstBuffer * in);

/* neighbour.c */
/* Looks through queues, filters and bins. Returns a reference, or NULL. */
GstElement *bridge_neighbour_element (GstPad * pad);
/* Returns that element's factory's name, which is never freed, or "". */
const gchar *bridge_neighbour (GstPad * pad);
/* The same for caps that are refused, but "caps filter" if that element would take them. */
const gchar *bridge_refuser (GstPad * srcpad, GstCaps * caps);
/* Returns a reference to the pad of the one source that feeds a sink pad through those, or NULL. */
GstPad *bridge_source_pad (GstPad * sinkpad);
BridgeConsumers bridge_consumers (GstPad * srcpad);
/* Takes a structure, and returns it as a sticky event, or NULL where that would do harm. */
GstEvent *bridge_sticky_event (GstPad * srcpad, GstStructure * news);
/* Pushes that event, if there is one. */
void bridge_push_sticky (GstPad * srcpad, GstStructure * news);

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
