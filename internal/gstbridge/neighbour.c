/* Names the element that is really at the other end of a pad, for advice. */

#include "bridge.h"

/* More hops than any real pipeline has, so that a loop of pads ends. */
#define MAX_HOPS 256

static const gchar *
factory_name (GstPad * pad)
{
  g_autoptr (GstElement) element = gst_pad_get_parent_element (pad);
  GstElementFactory *factory = element ? gst_element_get_factory (element) : NULL;

  return factory ? g_intern_string (GST_OBJECT_NAME (factory)) : "";
}

const gchar *
bridge_neighbour (GstPad * pad)
{
  static const gchar *const plumbing[] = {
    "capsfilter", "identity", "queue", "queue2", "multiqueue", "tee", "valve", "clocksync", "input-selector", NULL
  };
  g_autoptr (GstPad) ours = gst_object_ref (pad);

  for (int hop = 0; ours && hop < MAX_HOPS; hop++) {
    g_autoptr (GstPad) peer = gst_pad_get_peer (ours);

    if (!peer)
      break;
    if (!GST_IS_PROXY_PAD (peer) && !g_strv_contains (plumbing, factory_name (peer)))
      return factory_name (peer);
    gst_object_unref (ours);
    ours = GST_IS_PROXY_PAD (peer) ? GST_PAD (gst_proxy_pad_get_internal (GST_PROXY_PAD (peer)))
        : gst_pad_get_single_internal_link (peer);
  }
  return "";
}
