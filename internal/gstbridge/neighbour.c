/* Names the element that is really at the other end of a pad, for advice. */

#include "bridge.h"

/* More hops than any real pipeline has, so that a loop of pads ends. */
#define MAX_HOPS 256

static const gchar *
factory_name (GstElement * element)
{
  GstElementFactory *factory = element ? gst_element_get_factory (element) : NULL;

  return factory ? g_intern_string (GST_OBJECT_NAME (factory)) : "";
}

GstElement *
bridge_neighbour_element (GstPad * pad)
{
  static const gchar *const plumbing[] = {
    "capsfilter", "identity", "queue", "queue2", "multiqueue", "tee", "valve", "clocksync", "input-selector", NULL
  };
  g_autoptr (GstPad) ours = gst_object_ref (pad);

  for (int hop = 0; ours && hop < MAX_HOPS; hop++) {
    g_autoptr (GstPad) peer = gst_pad_get_peer (ours);
    g_autoptr (GstElement) element = NULL;

    if (!peer)
      break;
    gst_clear_object (&ours);
    if (GST_IS_PROXY_PAD (peer)) {
      ours = GST_PAD (gst_proxy_pad_get_internal (GST_PROXY_PAD (peer)));
      continue;
    }
    element = gst_pad_get_parent_element (peer);
    if (!g_strv_contains (plumbing, factory_name (element)))
      return g_steal_pointer (&element);
    ours = gst_pad_get_single_internal_link (peer);
  }
  return NULL;
}

const gchar *
bridge_neighbour (GstPad * pad)
{
  g_autoptr (GstElement) element = bridge_neighbour_element (pad);

  return factory_name (element);
}
