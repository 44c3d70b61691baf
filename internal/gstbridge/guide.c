/* Puts a guide on the pad of each v4l2src that feeds one of our elements, and has
 * it answer for downstream. On that pad, no queue or tee can change an answer. */

#include "_cgo_export.h"

static GQuark
guide_quark (void)
{
  return g_quark_from_static_string ("bayerunpack-guide");
}

uintptr_t
bridge_guide_of (GstPad * srcpad)
{
  return (uintptr_t) g_object_get_qdata (G_OBJECT (srcpad), guide_quark ());
}

static gboolean
is_readers (GstPad * sinkpad)
{
  static const gchar *const readers[] = { "bayerunpack", "bayerconvert", "dngenc", NULL };

  return g_strv_contains (readers, bridge_factory_of (sinkpad));
}

static gboolean
takes_any_caps (GstPad * sinkpad)
{
  g_autoptr (GstCaps) caps = gst_pad_query_caps (sinkpad, NULL);

  return gst_caps_is_any (caps);
}

GPtrArray *
bridge_guide_readers (GstPad * srcpad, const gchar ** stranger)
{
  g_autoptr (GPtrArray) ends = bridge_far_ends (srcpad);
  GPtrArray *readers = g_ptr_array_new_with_free_func (gst_object_unref);

  for (guint i = 0; i < ends->len; i++) {
    GstPad *end = ends->pdata[i];
    GstElement *reader = is_readers (end) ? gst_pad_get_parent_element (end) : NULL;

    if (reader)
      g_ptr_array_add (readers, reader);
    else if (stranger && !takes_any_caps (end))
      *stranger = *bridge_factory_of (end) ? bridge_factory_of (end) : "element";
  }
  return readers;
}

static void
describe_source (GstElement * element, GstPad * pad, BridgeV4L2Source * source)
{
  GParamSpec *spec = g_object_class_find_property (G_OBJECT_GET_CLASS (element), "io-mode");
  gint io_mode;

  g_object_get (element, "device-fd", &source->fd, "device", &source->path, "io-mode", &io_mode, NULL);
  source->io_mode = g_strdup (g_enum_get_value (G_PARAM_SPEC_ENUM (spec)->enum_class, io_mode)->value_nick);
  source->own = gst_pad_query_caps (pad, NULL);
  source->current = bridge_guide_is_streaming (pad) ? gst_pad_get_current_caps (pad) : NULL;
  source->readers = bridge_guide_readers (pad, &source->stranger);
}

static void
clear_source (BridgeV4L2Source * source)
{
  g_free (source->path);
  g_free (source->io_mode);
  gst_clear_caps (&source->own);
  gst_clear_caps (&source->current);
  g_clear_pointer (&source->readers, g_ptr_array_unref);
}

/* v4l2src asks with no filter, on its task's thread, which holds the stream lock
 * for as long as it runs. Any other query is only a question. */
static gboolean
is_negotiation (GstPad * pad, GstCaps * filter)
{
  gboolean is_running;

  if (filter || !GST_PAD_STREAM_TRYLOCK (pad))
    return FALSE;
  is_running = gst_pad_get_task_state (pad) == GST_TASK_STARTED;
  GST_PAD_STREAM_UNLOCK (pad);
  return is_running;
}

static GstPadProbeReturn
narrow_answer (GstPad * pad, GstPadProbeInfo * info, G_GNUC_UNUSED gpointer unused)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (info);
  g_autoptr (GstElement) element = gst_pad_get_parent_element (pad);
  g_autoptr (GstCaps) answer = NULL;
  BridgeV4L2Source source = { 0 };
  GstCaps *filter, *wanted;

  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS || !element)
    return GST_PAD_PROBE_OK;
  gst_query_parse_caps (query, &filter);
  gst_query_parse_caps_result (query, &wanted);
  describe_source (element, pad, &source);
  answer = gst_caps_new_empty ();
  if (wanted && source.fd >= 0
      && GO (bridgeGuideAnswer (bridge_guide_of (pad), &source, is_negotiation (pad, filter), wanted, answer)))
    gst_query_set_caps_result (query, answer);
  clear_source (&source);
  return GST_PAD_PROBE_OK;
}

static void
take_controls (GstElement * source, G_GNUC_UNUSED GParamSpec * spec, GstPad * pad)
{
  g_autoptr (GstStructure) controls = NULL;

  g_object_get (source, "extra-controls", &controls, NULL);
  GO (bridgeGuideControls (bridge_guide_of (pad), controls));
}

static void
free_guide (gpointer guide)
{
  GO (bridgeGuideFree ((uintptr_t) guide));
}

/* The guide stays for the pad's life, and does nothing while no reader is linked. */
static void
attach (GstElement * source, GstPad * pad, GstElement * reader)
{
  gpointer guide;

  if (bridge_guide_of (pad))
    return;
  guide = (gpointer) GO (bridgeGuideNew (reader, source));
  if (!g_object_replace_qdata (G_OBJECT (pad), guide_quark (), NULL, guide, free_guide, NULL)) {
    free_guide (guide);
    return;
  }
  g_signal_connect_object (source, "notify::extra-controls", G_CALLBACK (take_controls), pad, 0);
  take_controls (source, NULL, pad);
  bridge_guide_watch_stream (source, pad);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PULL, narrow_answer, NULL, NULL);
}

/* The pipeline changes our state before the source's, which has opened nothing yet. */
static void
choose_device (GstElement * source, G_GNUC_UNUSED GstPad * pad, GstElement * reader)
{
  g_autofree gchar *device = NULL, *better = NULL;
  int fd;

  g_object_get (source, "device", &device, "device-fd", &fd, NULL);
  if (fd < 0 && device && (better = GO (bridgeGuideChooseDevice (reader, device))))
    g_object_set (source, "device", better, NULL);
}

/* For a source that was stopped before it had caps, and so gave no sign of its end. */
static void
end_if_stopped (G_GNUC_UNUSED GstElement * source, GstPad * pad, G_GNUC_UNUSED GstElement * reader)
{
  if (bridge_guide_of (pad) && !gst_pad_is_active (pad))
    GO (bridgeGuideEnd (bridge_guide_of (pad)));
}

static void
for_each_source (GstPad * sinkpad, void (*visit) (GstElement * source, GstPad * pad, GstElement * reader))
{
  g_autoptr (GstElement) reader = is_readers (sinkpad) ? gst_pad_get_parent_element (sinkpad) : NULL;
  g_autoptr (GPtrArray) ends = reader ? bridge_far_ends (sinkpad) : NULL;

  for (guint i = 0; ends && i < ends->len; i++) {
    g_autoptr (GstElement) source = gst_pad_get_parent_element (ends->pdata[i]);

    if (source && g_str_equal (bridge_factory_of (ends->pdata[i]), "v4l2src"))
      visit (source, ends->pdata[i], reader);
  }
}

/* A probe that is added now still sees this query's answer, so it does not
 * matter when or in what state the pipeline was put together. */
static GstPadProbeReturn
attach_to_askers (GstPad * sinkpad, GstPadProbeInfo * info, G_GNUC_UNUSED gpointer unused)
{
  if (GST_QUERY_TYPE (GST_PAD_PROBE_INFO_QUERY (info)) == GST_QUERY_CAPS && !bridge_has_forked ())
    for_each_source (sinkpad, attach);
  return GST_PAD_PROBE_OK;
}

void
bridge_guide_init (GstPad * sinkpad)
{
  gst_pad_add_probe (sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PUSH, attach_to_askers, NULL, NULL);
}

void
bridge_guide_change_state (GstPad * sinkpad, GstStateChange transition)
{
  if (bridge_has_forked ())
    return;
  if (transition == GST_STATE_CHANGE_NULL_TO_READY)
    for_each_source (sinkpad, choose_device);
  else if (transition == GST_STATE_CHANGE_READY_TO_NULL)
    for_each_source (sinkpad, end_if_stopped);
}
