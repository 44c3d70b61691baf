/* Finds the v4l2src whose buffers reach a pad with their layout unchanged. */

#include "bridge.h"

/* More hops than any real pipeline has, so that a loop of pads ends. */
#define MAX_HOPS 256

static const gchar *
factory_name (GstElement * element)
{
  GstElementFactory *factory = gst_element_get_factory (element);

  return factory ? GST_OBJECT_NAME (factory) : "";
}

static gboolean
keeps_layout (GstElement * element)
{
  static const gchar *const forwarders[] = {
    "queue", "queue2", "multiqueue", "tee", "valve", "clocksync", "input-selector", "output-selector", NULL
  };

  if (GST_IS_BASE_TRANSFORM (element))
    return gst_base_transform_is_passthrough (GST_BASE_TRANSFORM (element))
        || gst_base_transform_is_in_place (GST_BASE_TRANSFORM (element));
  return g_strv_contains (forwarders, factory_name (element));
}

/* Returns the sink pad that feeds a source pad from inside its element or bin. */
static GstPad *
feeding_pad (GstPad * srcpad)
{
  GstElement *element;
  GstPad *sinkpad;

  if (GST_IS_PROXY_PAD (srcpad))
    return GST_PAD (gst_proxy_pad_get_internal (GST_PROXY_PAD (srcpad)));

  element = gst_pad_get_parent_element (srcpad);
  sinkpad = element && keeps_layout (element) ? gst_pad_get_single_internal_link (srcpad) : NULL;
  gst_clear_object (&element);
  return sinkpad;
}

int
bridge_upstream_v4l2_fd (GstPad * sinkpad)
{
  GstPad *srcpad = gst_pad_get_peer (sinkpad);
  GstElement *origin;
  int fd = -1;

  for (int hop = 0; srcpad && hop < MAX_HOPS && (sinkpad = feeding_pad (srcpad)); hop++) {
    gst_object_unref (srcpad);
    srcpad = gst_pad_get_peer (sinkpad);
    gst_object_unref (sinkpad);
  }

  origin = srcpad ? gst_pad_get_parent_element (srcpad) : NULL;
  if (origin && g_str_equal (factory_name (origin), "v4l2src"))
    g_object_get (origin, "device-fd", &fd, NULL);
  gst_clear_object (&origin);
  gst_clear_object (&srcpad);
  return fd;
}
