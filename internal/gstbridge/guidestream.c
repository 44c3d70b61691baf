/* Tells a v4l2src's guide of each step from the caps event to the stream's end,
 * and carries out what it decides. All but the alarm run under the stream lock. */

#include "_cgo_export.h"

/* With the two that v4l2src adds, as many as v4l2bayersrc has. */
#define SPARE_BUFFERS 4
/* A sink drops frames that come later than the latency. This does down to about 5 a second. */
#define CAUTIOUS_LATENCY (100 * GST_MSECOND)

static BridgeCourse
course_of (GstPad * pad)
{
  return GO (bridgeGuideCourse (bridge_guide_of (pad)));
}

gboolean
bridge_guide_is_streaming (GstPad * pad)
{
  g_autoptr (GstElement) source = gst_pad_get_parent_element (pad);
  g_autoptr (GstBufferPool) pool = source ? gst_base_src_get_buffer_pool (GST_BASE_SRC (source)) : NULL;

  return pool && gst_buffer_pool_is_active (pool);
}

/* A sticky event that is dropped comes again before the next buffer. */
static GstPadProbeReturn
relabel (GstPad * pad, GstPadProbeInfo * info)
{
  BridgeCourse course = course_of (pad);
  g_autoptr (GstCaps) shown = NULL;
  GstStructure *structure;
  GstCaps *caps;

  if (course.holds_caps)
    return GST_PAD_PROBE_DROP;
  if (!course.media_type)
    return GST_PAD_PROBE_OK;
  gst_event_parse_caps (GST_PAD_PROBE_INFO_EVENT (info), &caps);
  shown = gst_caps_copy (caps);
  structure = gst_caps_get_structure (shown, 0);
  gst_structure_set_name (structure, course.media_type);
  gst_structure_set (structure, "format", G_TYPE_STRING, course.format, "stride", G_TYPE_INT, course.stride, NULL);
  gst_event_unref (GST_PAD_PROBE_INFO_EVENT (info));
  GST_PAD_PROBE_INFO_DATA (info) = gst_event_new_caps (shown);
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
on_event (GstPad * pad, GstPadProbeInfo * info, G_GNUC_UNUSED gpointer unused)
{
  GstEventType type = GST_EVENT_TYPE (GST_PAD_PROBE_INFO_EVENT (info));

  /* A source that refuses our answer gets no further than this. */
  if (type == GST_EVENT_EOS && !bridge_guide_is_streaming (pad))
    GO (bridgeGuideStarted (bridge_guide_of (pad), FALSE));
  return type == GST_EVENT_CAPS ? relabel (pad, info) : GST_PAD_PROBE_OK;
}

static void
on_prepare_format (G_GNUC_UNUSED GstElement * source, G_GNUC_UNUSED gint fd, G_GNUC_UNUSED GstCaps * caps, GstPad * pad)
{
  GO (bridgeGuideIdle (bridge_guide_of (pad)));
}

/* v4l2src prefers its own pool, and drops ours after its S_FMT and before its REQBUFS. */
static void
on_pool_dropped (gpointer pad, G_GNUC_UNUSED GObject * pool)
{
  GO (bridgeGuideImpose (bridge_guide_of (pad)));
  gst_object_unref (pad);
}

static gboolean
on_alarm (G_GNUC_UNUSED GstClock * clock, G_GNUC_UNUSED GstClockTime time, G_GNUC_UNUSED GstClockID id, gpointer weak_pad)
{
  g_autoptr (GstPad) pad = g_weak_ref_get (weak_pad);

  if (pad)
    GO (bridgeGuideWaited (bridge_guide_of (pad)));
  return TRUE;
}

static void
free_weak_ref (gpointer ref)
{
  g_weak_ref_clear (ref);
  g_free (ref);
}

static void
set_alarm (GstPad * pad, GstClockTime wait)
{
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();
  GstClockID alarm = gst_clock_new_single_shot_id (clock, gst_clock_get_time (clock) + wait);
  GWeakRef *weak_pad = g_new0 (GWeakRef, 1);

  g_weak_ref_init (weak_pad, pad);
  gst_clock_id_wait_async (alarm, on_alarm, weak_pad, free_weak_ref);
  gst_clock_id_unref (alarm);
}

/* The allocation query is freed when v4l2src has started its device, or has failed to. */
static void
on_query_freed (gpointer pad, G_GNUC_UNUSED GstMiniObject * query)
{
  GstClockTime patience = GO (bridgeGuideStarted (bridge_guide_of (pad), bridge_guide_is_streaming (pad)));

  if (patience > 0)
    set_alarm (pad, patience);
  gst_object_unref (pad);
}

/* Asking also waits until the frames of an earlier mode have left the queues. */
static guint
buffers_held_downstream (GstPad * pad)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);
  g_autoptr (GstCaps) caps = peer ? gst_pad_get_current_caps (peer) : NULL;
  g_autoptr (GstQuery) query = caps ? gst_query_new_allocation (caps, FALSE) : NULL;
  guint least = 0;

  if (query && gst_pad_query (peer, query) && gst_query_get_n_allocation_pools (query) > 0)
    gst_query_parse_nth_allocation_pool (query, 0, NULL, NULL, &least, NULL);
  /* v4l2src would keep our pool, and copy into it, if its own could not be that large. */
  return MIN (least, 16);
}

static GstPadProbeReturn
answer_allocation (GstPad * pad, GstQuery * query)
{
  g_autoptr (GstBufferPool) pool = NULL;

  gst_mini_object_weak_ref (GST_MINI_OBJECT (query), on_query_freed, gst_object_ref (pad));
  if (!course_of (pad).imposes)
    return GST_PAD_PROBE_OK;
  pool = gst_buffer_pool_new ();
  g_object_weak_ref (G_OBJECT (pool), on_pool_dropped, gst_object_ref (pad));
  gst_query_add_allocation_pool (query, pool, 0, buffers_held_downstream (pad) + SPARE_BUFFERS, 0);
  /* Without this, it copies padded rows as what its caps call them. */
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

static GstPadProbeReturn
on_query (GstPad * pad, GstPadProbeInfo * info, G_GNUC_UNUSED gpointer unused)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (info);

  if (GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION)
    return answer_allocation (pad, query);
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY || !course_of (pad).lacks_rate)
    return GST_PAD_PROBE_OK;
  gst_query_set_latency (query, TRUE, CAUTIOUS_LATENCY, GST_CLOCK_TIME_NONE);
  return GST_PAD_PROBE_HANDLED;
}

/* Downstream mostly changes its mind while the source is waiting for a frame. */
static gboolean
is_no_longer_wanted (GstPad * pad)
{
  g_autoptr (GstPad) peer = gst_pad_needs_reconfigure (pad) && course_of (pad).is_steered ? gst_pad_get_peer (pad) : NULL;
  g_autoptr (GstCaps) caps = peer ? gst_pad_get_current_caps (peer) : NULL;
  g_autoptr (GstCaps) wanted = caps ? gst_pad_query_caps (peer, NULL) : NULL;

  return wanted && !gst_caps_can_intersect (caps, wanted);
}

static GstClockTime
age_of (GstElement * source, GstBuffer * buffer)
{
  GstClockTime now = gst_element_get_current_running_time (source), then = GST_BUFFER_PTS (buffer);

  return GST_CLOCK_TIME_IS_VALID (now) && then < now ? now - then : 0;
}

static void
steer (GstElement * source, GstPad * pad, GstBuffer * buffer)
{
  GstClockTime age = age_of (source, buffer);
  GstMapInfo map;

  if (gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    GO (bridgeGuideSteer (bridge_guide_of (pad), bridge_rows_of (buffer), map.data, map.size, age));
    gst_buffer_unmap (buffer, &map);
  }
}

static void
announce (GstElement * source, GstPad * pad, BridgePassage passage)
{
  if (passage.sensor)
    gst_pad_push_event (pad,
        gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM_STICKY, gst_structure_from_string (passage.sensor, NULL)));
  if (passage.orientation)
    gst_pad_push_event (pad, gst_event_new_tag (gst_tag_list_new (GST_TAG_IMAGE_ORIENTATION, passage.orientation, NULL)));
  if (passage.has_new_rate)
    gst_element_post_message (source, gst_message_new_latency (GST_OBJECT (source)));
  g_free (passage.sensor);
  g_free (passage.orientation);
}

/* Later versions of v4l2src also cut a grey frame to the size of the 8-bit one that they asked for. */
static void
restore_rows (GstBuffer * buffer, GstVideoMeta * meta, gint stride)
{
  gsize offset, room, size = gst_buffer_get_sizes (buffer, &offset, &room);
  gsize asked = meta->offset[0] + (gsize) meta->stride[0] * meta->height, whole = meta->offset[0] + (gsize) stride * meta->height;

  if (size == asked && size < whole && offset + whole <= room && gst_buffer_n_memory (buffer) == 1)
    gst_memory_resize (gst_buffer_peek_memory (buffer, 0), 0, whole);
  meta->stride[0] = stride;
}

static GstPadProbeReturn
on_buffer (GstPad * pad, GstPadProbeInfo * info, G_GNUC_UNUSED gpointer unused)
{
  g_autoptr (GstElement) source = gst_pad_get_parent_element (pad);
  g_autoptr (GPtrArray) readers = bridge_guide_readers (pad, NULL);
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);
  GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  BridgePassage passage = GO (bridgeGuideFrame (bridge_guide_of (pad), readers));

  announce (source, pad, passage);
  if (passage.is_refused) {
    gst_buffer_unref (buffer);
    GST_PAD_PROBE_INFO_FLOW_RETURN (info) = GST_FLOW_ERROR;
    return GST_PAD_PROBE_HANDLED;
  }
  if (passage.is_stale)
    gst_pad_mark_reconfigure (pad);
  if (passage.is_stale || is_no_longer_wanted (pad))
    return GST_PAD_PROBE_DROP;
  if (meta && passage.stride > 0)
    restore_rows (buffer, meta, passage.stride);
  if (passage.wants_pixels)
    steer (source, pad, buffer);
  if (passage.must_copy) {
    GST_PAD_PROBE_INFO_DATA (info) = gst_buffer_copy_deep (buffer);
    gst_buffer_unref (buffer);
  }
  return GST_PAD_PROBE_OK;
}

/* A pad loses its caps just after its source has stopped, and has freed the device's buffers. */
static void
on_caps_changed (GstPad * pad, G_GNUC_UNUSED GParamSpec * spec, G_GNUC_UNUSED gpointer unused)
{
  if (!gst_pad_has_current_caps (pad))
    GO (bridgeGuideEnd (bridge_guide_of (pad)));
}

void
bridge_guide_watch_stream (GstElement * source, GstPad * pad)
{
  if (g_signal_lookup ("prepare-format", G_OBJECT_TYPE (source)))
    g_signal_connect_object (source, "prepare-format", G_CALLBACK (on_prepare_format), pad, 0);
  g_signal_connect (pad, "notify::caps", G_CALLBACK (on_caps_changed), NULL);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_event, NULL, NULL);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_QUERY_BOTH | GST_PAD_PROBE_TYPE_PUSH, on_query, NULL, NULL);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, on_buffer, NULL, NULL);
}
