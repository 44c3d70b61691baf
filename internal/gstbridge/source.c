/* GstPushSrc's virtual methods, for a live source that brings its own memory. */

#include "_cgo_export.h"

static GstBaseSrcClass *parent;

static gboolean
start (GstBaseSrc * src)
{
  return !bridge_refuse_after_fork (GST_ELEMENT (src)) && GO (bridgeStart (GST_ELEMENT (src)));
}

static gboolean
stop (GstBaseSrc * src)
{
  GO (bridgeStop (GST_ELEMENT (src)));
  return TRUE;
}

static GstCaps *
get_caps (GstBaseSrc * src, GstCaps * filter)
{
  GstCaps *caps = GO (bridgeSourceCaps (src));

  if (!caps)
    caps = gst_pad_get_pad_template_caps (src->srcpad);
  if (filter)
    gst_caps_take (&caps, gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST));
  return caps;
}

static gboolean
choose_caps (GstBaseSrc * src, gboolean may_keep)
{
  gchar *downstream = (gchar *) bridge_neighbour (src->srcpad);
  GstCaps *ours = get_caps (src, NULL);
  GstCaps *allowed = gst_pad_peer_query_caps (src->srcpad, ours);
  GstCaps *current = gst_pad_get_current_caps (src->srcpad);
  GstCaps *chosen = gst_caps_new_empty ();
  gboolean result = may_keep && current && gst_caps_can_intersect (current, allowed);

  if (!result)
    result = GO (bridgeSourceNegotiate (src, allowed, chosen, downstream)) && gst_base_src_set_caps (src, chosen);
  gst_caps_unref (chosen);
  gst_clear_caps (&current);
  gst_caps_unref (allowed);
  gst_caps_unref (ours);
  return result;
}

static gboolean
negotiate (GstBaseSrc * src)
{
  /* A new branch on a tee, say, is no reason to restart the camera. */
  return choose_caps (src, TRUE);
}

static GstFlowReturn
create (GstPushSrc * src, GstBuffer ** buffer)
{
  for (;;) {
    GstFlowReturn flow = GO (bridgeSourceCreate (src, buffer));

    if (flow <= GST_FLOW_OK)
      return flow;
    if (flow == GST_FLOW_CUSTOM_SUCCESS_1 && !choose_caps (GST_BASE_SRC (src), FALSE))
      return GST_PAD_IS_FLUSHING (GST_BASE_SRC_PAD (src)) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
  }
}

/* Taking up downstream's pool would allocate buffers that are never used. */
static gboolean
decide_allocation (G_GNUC_UNUSED GstBaseSrc * src, GstQuery * query)
{
  while (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_remove_nth_allocation_pool (query, 0);
  return TRUE;
}

static gboolean
unlock (GstBaseSrc * src)
{
  GO (bridgeSourceInterrupt (src, TRUE));
  return TRUE;
}

static gboolean
unlock_stop (GstBaseSrc * src)
{
  GO (bridgeSourceInterrupt (src, FALSE));
  return TRUE;
}

static gboolean
query (GstBaseSrc * src, GstQuery * query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return parent->query (src, query);
  GO (bridgeSourceLatency (src, query));
  return TRUE;
}

static void
release_memory (gpointer release)
{
  bridgeSourceRelease ((uintptr_t) release);
}

GstBuffer *
bridge_source_lend (void *data, gsize size, gboolean is_read_only, uintptr_t release)
{
  return gst_buffer_new_wrapped_full (is_read_only ? GST_MEMORY_FLAG_READONLY : 0, data, size, 0, size,
      (gpointer) release, release_memory);
}

void
bridge_source_post_lost (GstElement * element, GstClockTime time, guint64 delivered, guint64 lost)
{
  GstMessage *message = gst_message_new_qos (GST_OBJECT (element), TRUE, time, GST_CLOCK_TIME_NONE, time,
      GST_CLOCK_TIME_NONE);

  gst_message_set_qos_stats (message, GST_FORMAT_BUFFERS, delivered, lost);
  bridge_post (message);
}

/* Storing calls nobody, and the pad sends the event after the segment, which
 * the base class has yet to push. */
static void
store (GstElement * element, GstEvent * event)
{
  gst_pad_store_sticky_event (GST_BASE_SRC_PAD (element), event);
  gst_event_unref (event);
}

void
bridge_source_store_event (GstElement * element, gchar * structure)
{
  GstEvent *event = bridge_sticky_event (GST_BASE_SRC_PAD (element), gst_structure_new_from_string (structure));

  if (event)
    store (element, event);
  g_free (structure);
}

void
bridge_source_store_orientation (GstElement * element, gchar * orientation)
{
  store (element, gst_event_new_tag (gst_tag_list_new (GST_TAG_IMAGE_ORIENTATION, orientation, NULL)));
  g_free (orientation);
}

void
bridge_source_class_init (GstPushSrcClass * klass)
{
  GstBaseSrcClass *base = GST_BASE_SRC_CLASS (klass);

  parent = g_type_class_peek (GST_TYPE_PUSH_SRC);
  base->start = start;
  base->stop = stop;
  base->get_caps = get_caps;
  base->negotiate = negotiate;
  base->decide_allocation = decide_allocation;
  base->unlock = unlock;
  base->unlock_stop = unlock_stop;
  base->query = query;
  klass->create = create;
}

void
bridge_source_init (GstBaseSrc * src)
{
  gst_base_src_set_live (src, TRUE);
  gst_base_src_set_format (src, GST_FORMAT_TIME);
}
