/* Follows buffers through the elements that leave their layout unchanged. */

#include "bridge.h"

/* More hops than any real pipeline has, so that a loop of pads ends. */
#define MAX_HOPS 256

const gchar *
bridge_factory_of (GstPad * pad)
{
  g_autoptr (GstElement) element = gst_pad_get_parent_element (pad);
  GstElementFactory *factory = element ? gst_element_get_factory (element) : NULL;

  return factory ? GST_OBJECT_NAME (factory) : "";
}

static gboolean
keeps_layout (GstElement * element, const gchar * factory)
{
  static const gchar *const forwarders[] = {
    "queue", "queue2", "multiqueue", "tee", "valve", "clocksync", "input-selector", "output-selector", NULL
  };

  if (GST_IS_BASE_TRANSFORM (element))
    return gst_base_transform_is_passthrough (GST_BASE_TRANSFORM (element))
        || gst_base_transform_is_in_place (GST_BASE_TRANSFORM (element));
  return g_strv_contains (forwarders, factory);
}

typedef struct {
  GPtrArray *ends;
  gboolean takes_idle_ways;
  int hops;
} Walk;

static void walk_from (GstPad * pad, Walk * walk);

static void
walk_from_item (const GValue * item, gpointer walk)
{
  walk_from (g_value_get_object (item), walk);
}

static void
walk_from (GstPad * pad, Walk * walk)
{
  g_autoptr (GstPad) peer = pad && walk->hops++ < MAX_HOPS ? gst_pad_get_peer (pad) : NULL;
  g_autoptr (GstElement) element = NULL;
  g_autoptr (GstIterator) onward = NULL;
  const gchar *factory;

  if (!peer)
    return;
  if (GST_IS_PROXY_PAD (peer)) {
    g_autoptr (GstPad) inside = GST_PAD (gst_proxy_pad_get_internal (GST_PROXY_PAD (peer)));

    walk_from (inside, walk);
    return;
  }
  element = gst_pad_get_parent_element (peer);
  factory = bridge_factory_of (peer);
  if (!element || !keeps_layout (element, factory)) {
    g_ptr_array_add (walk->ends, g_steal_pointer (&peer));
    return;
  }
  if (walk->takes_idle_ways && g_str_has_suffix (factory, "-selector"))
    onward = GST_PAD_IS_SRC (peer) ? gst_element_iterate_sink_pads (element) : gst_element_iterate_src_pads (element);
  else
    onward = gst_pad_iterate_internal_links (peer);
  while (onward && gst_iterator_foreach (onward, walk_from_item, walk) == GST_ITERATOR_RESYNC)
    gst_iterator_resync (onward);
}

static GPtrArray *
ends_of (GstPad * pad, gboolean takes_idle_ways)
{
  Walk walk = { g_ptr_array_new_with_free_func (gst_object_unref), takes_idle_ways, 0 };

  walk_from (pad, &walk);
  return walk.ends;
}

GPtrArray *
bridge_far_ends (GstPad * pad)
{
  return ends_of (pad, TRUE);
}

int
bridge_upstream_v4l2_fd (GstPad * sinkpad)
{
  g_autoptr (GPtrArray) ends = ends_of (sinkpad, FALSE);
  g_autoptr (GstElement) origin = NULL;
  int fd = -1;

  if (ends->len == 1 && g_str_equal (bridge_factory_of (ends->pdata[0]), "v4l2src"))
    origin = gst_pad_get_parent_element (ends->pdata[0]);
  if (origin)
    g_object_get (origin, "device-fd", &fd, NULL);
  return fd;
}
