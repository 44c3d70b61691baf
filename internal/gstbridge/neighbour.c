/* Finds the elements that are really at the other end of a pad. */

#include <string.h>

#include "bridge.h"

/* More hops than any real pipeline has, so that a loop of pads ends. */
#define MAX_HOPS 256

static const gchar *
factory_name (GstElement * element)
{
  GstElementFactory *factory = element ? gst_element_get_factory (element) : NULL;

  return factory ? g_intern_string (GST_OBJECT_NAME (factory)) : "";
}

/* Returns a reference to the first pad that is not plumbing's, or NULL. */
static GstPad *
far_pad (GstPad * pad, gboolean passes_selectors)
{
  static const gchar *const plumbing[] = {
    "capsfilter", "identity", "queue", "queue2", "multiqueue", "tee", "valve", "clocksync", "videorate", NULL
  };
  g_autoptr (GstPad) ours = gst_object_ref (pad);

  for (int hop = 0; ours && hop < MAX_HOPS; hop++) {
    g_autoptr (GstPad) peer = gst_pad_get_peer (ours);
    g_autoptr (GstElement) element = NULL;
    const gchar *name;

    if (!peer)
      break;
    gst_clear_object (&ours);
    if (GST_IS_PROXY_PAD (peer)) {
      ours = GST_PAD (gst_proxy_pad_get_internal (GST_PROXY_PAD (peer)));
      continue;
    }
    element = gst_pad_get_parent_element (peer);
    name = factory_name (element);
    if (!g_strv_contains (plumbing, name) && !(passes_selectors && g_str_equal (name, "input-selector")))
      return g_steal_pointer (&peer);
    ours = gst_pad_get_single_internal_link (peer);
  }
  return NULL;
}

GstElement *
bridge_neighbour_element (GstPad * pad)
{
  g_autoptr (GstPad) far = far_pad (pad, TRUE);

  return far ? gst_pad_get_parent_element (far) : NULL;
}

const gchar *
bridge_neighbour (GstPad * pad)
{
  g_autoptr (GstElement) element = bridge_neighbour_element (pad);

  return factory_name (element);
}

const gchar *
bridge_refuser (GstPad * srcpad, GstCaps * caps)
{
  g_autoptr (GstPad) far = far_pad (srcpad, TRUE);
  g_autoptr (GstCaps) taken = far ? gst_pad_query_caps (far, caps) : gst_caps_new_empty ();

  return gst_caps_can_intersect (taken, caps) ? "caps filter" : bridge_neighbour (srcpad);
}

GstPad *
bridge_source_pad (GstPad * sinkpad)
{
  g_autoptr (GstPad) far = far_pad (sinkpad, FALSE);
  g_autoptr (GstElement) element = far ? gst_pad_get_parent_element (far) : NULL;

  return !element || GST_IS_BASE_SRC (element) ? g_steal_pointer (&far) : NULL;
}

/* A walk down every branch. */
typedef struct {
  BridgeConsumers found;
  gboolean is_encoded;
  int hops;
} Walk;

static void visit (GstPad * srcpad, Walk * walk);

static void
visit_item (const GValue * srcpad, gpointer walk)
{
  visit (g_value_get_object (srcpad), walk);
}

static gboolean
makes_jpeg (GstPadTemplate * src)
{
  g_autoptr (GstCaps) jpeg = gst_caps_new_empty_simple ("image/jpeg");

  return src && gst_caps_is_subset (GST_PAD_TEMPLATE_CAPS (src), jpeg);
}

static void
note_consumer (GstElement * element, Walk * walk)
{
  const gchar *kind = gst_element_get_metadata (element, GST_ELEMENT_METADATA_KLASS);
  GstPadTemplate *branches = gst_element_get_pad_template (element, "src_%u");
  BridgeConsumers *found = &walk->found;

  if (walk->is_encoded) {
    found->has_jpeg_payloader |= g_str_equal (factory_name (element), "rtpjpegpay");
  } else if (kind && strstr (kind, "Encoder")) {
    gboolean is_jpeg = makes_jpeg (gst_element_get_pad_template (element, "src"));

    walk->is_encoded = found->has_encoder = TRUE;
    found->has_jpeg_encoder |= is_jpeg;
    found->may_ignore_range |= !is_jpeg;
  } else {
    found->may_ignore_range |= g_str_equal (factory_name (element), "glupload");
    found->is_shared |= branches && GST_PAD_TEMPLATE_PRESENCE (branches) == GST_PAD_REQUEST;
  }
}

static void
visit (GstPad * srcpad, Walk * walk)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (srcpad);
  g_autoptr (GstElement) element = NULL;
  gboolean was_encoded = walk->is_encoded;
  GstIterator *links;

  if (!peer || walk->hops++ >= MAX_HOPS)
    return;
  if (!GST_IS_PROXY_PAD (peer) && (element = gst_pad_get_parent_element (peer)))
    note_consumer (element, walk);
  if ((links = gst_pad_iterate_internal_links (peer))) {
    while (gst_iterator_foreach (links, visit_item, walk) == GST_ITERATOR_RESYNC)
      gst_iterator_resync (links);
    gst_iterator_free (links);
  }
  walk->is_encoded = was_encoded;
}

BridgeConsumers
bridge_consumers (GstPad * srcpad)
{
  Walk walk = { 0 };

  visit (srcpad, &walk);
  return walk.found;
}

GstEvent *
bridge_sticky_event (GstPad * srcpad, GstStructure * news)
{
  /* GDP cuts a custom event's type to 16 bits. It arrives as another, and each pad logs a warning. */
  if (!g_str_equal (bridge_neighbour (srcpad), "gdppay"))
    return gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM_STICKY, news);
  gst_structure_free (news);
  return NULL;
}

void
bridge_push_sticky (GstPad * srcpad, GstStructure * news)
{
  GstEvent *event = bridge_sticky_event (srcpad, news);

  if (event)
    gst_pad_push_event (srcpad, event);
}
