//go:build bench

#include <gst/video/video.h>

#include "contenders.h"

static GstFlowReturn
drain_chain (GstPad * pad, G_GNUC_UNUSED GstObject * parent, GstBuffer * buffer)
{
  Rig *rig = gst_pad_get_element_private (pad);
  GstMapInfo map;

  /* The pool keeps the memory alive. */
  gst_buffer_map (buffer, &map, GST_MAP_READ);
  rig->last_output = map.data;
  rig->last_size = map.size;
  gst_buffer_unmap (buffer, &map);
  gst_buffer_unref (buffer);
  return GST_FLOW_OK;
}

static gboolean
drain_query (GstPad * pad, GstObject * parent, GstQuery * query)
{
  Rig *rig = gst_pad_get_element_private (pad);
  GstVideoInfo picture = {.size = 0 };
  GstCaps *caps;

  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return gst_pad_query_default (pad, parent, query);
  gst_query_parse_allocation (query, &caps, NULL);
  if (gst_structure_has_name (gst_caps_get_structure (caps, 0), "video/x-raw"))
    gst_video_info_from_caps (&picture, caps);
  gst_query_add_allocation_pool (query, NULL, picture.size, rig->buffers, rig->buffers);
  return TRUE;
}

Rig *
rig_new (const char *element, const char *in_caps, const char *out_caps, guint buffers, gsize in_size)
{
  g_autoptr (GstCaps) in = gst_caps_from_string (in_caps), out = gst_caps_from_string (out_caps);
  g_autoptr (GstPadTemplate) drain = gst_object_ref_sink (gst_pad_template_new ("drain", GST_PAD_SINK, GST_PAD_ALWAYS, out));
  GstAllocationParams aligned = {.align = 4095 };
  Rig *rig = g_new0 (Rig, 1);
  GstSegment segment;

  rig->buffers = buffers;
  for (guint i = 0; i < buffers; i++)
    rig->inputs[i] = gst_buffer_new_allocate (NULL, in_size, &aligned);
  rig->element = gst_parse_bin_from_description_full (element, TRUE, NULL, GST_PARSE_FLAG_NO_SINGLE_ELEMENT_BINS, NULL);
  rig->feed = gst_pad_new ("feed", GST_PAD_SRC);
  rig->drain = gst_pad_new_from_template (drain, "drain");
  gst_pad_set_element_private (rig->drain, rig);
  gst_pad_set_chain_function (rig->drain, drain_chain);
  gst_pad_set_query_function (rig->drain, drain_query);
  gst_pad_link (rig->feed, rig->element->sinkpads->data);
  gst_pad_link (rig->element->srcpads->data, rig->drain);
  gst_pad_set_active (rig->drain, TRUE);
  gst_pad_set_active (rig->feed, TRUE);
  gst_element_set_state (rig->element, GST_STATE_PLAYING);

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_push_event (rig->feed, gst_event_new_stream_start ("bench"));
  gst_pad_push_event (rig->feed, gst_event_new_caps (in));
  gst_pad_push_event (rig->feed, gst_event_new_segment (&segment));
  return rig;
}

guint8 *
rig_input (Rig * rig, guint index)
{
  GstMapInfo map;

  gst_buffer_map (rig->inputs[index], &map, GST_MAP_WRITE);
  gst_buffer_unmap (rig->inputs[index], &map);
  return map.data;
}

gboolean
rig_push (Rig * rig, guint index)
{
  return gst_pad_push (rig->feed, gst_buffer_ref (rig->inputs[index])) == GST_FLOW_OK;
}

void
rig_free (Rig * rig)
{
  gst_element_set_state (rig->element, GST_STATE_NULL);
  gst_object_unref (rig->element);
  gst_object_unref (rig->feed);
  gst_object_unref (rig->drain);
  for (guint i = 0; i < rig->buffers; i++)
    gst_buffer_unref (rig->inputs[i]);
  g_free (rig);
}

double
time_pipeline (const char *description)
{
  g_autoptr (GstElement) pipeline = gst_parse_launch (description, NULL);
  g_autoptr (GstMessage) end = NULL;
  gint64 start, elapsed;

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  gst_element_get_state (pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
  start = g_get_monotonic_time ();
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  end = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline), GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  elapsed = g_get_monotonic_time () - start;
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return GST_MESSAGE_TYPE (end) == GST_MESSAGE_EOS ? elapsed / 1e6 : -1;
}
