#include <gst/app/app.h>

#include "rig.h"

/* Long enough for an emulated processor. */
#define PATIENCE (60 * GST_SECOND)

/* Returns the leaks tracer's first live object as text, or NULL. */
static gchar *
first_alive (GstTracer * tracer)
{
  g_autoptr (GstStructure) report = NULL;
  const GValue *alive;

  g_signal_emit_by_name (tracer, "get-live-objects", &report);
  alive = gst_structure_get_value (report, "live-objects-list");
  if (gst_value_list_get_size (alive) == 0)
    return NULL;
  return g_strdup_value_contents (gst_structure_get_value (gst_value_get_structure (gst_value_list_get_value (alive, 0)),
          "object"));
}

static void
assert_nothing_alive (void)
{
  GList *tracers = gst_tracing_get_active_tracers ();
  gchar *alive = NULL;

  fail_if (g_getenv ("GST_TRACERS") && !tracers, "the leaks tracer is missing");
  /* A streaming thread lets go of its task just after the pipeline has stopped. */
  for (gint attempt = 0; tracers && attempt < 50; attempt++) {
    g_usleep (20000);
    if (!(alive = first_alive (tracers->data)))
      break;
  }
  fail_if (alive, "leaked %s", alive);
  g_list_free_full (tracers, gst_object_unref);
}

int
run_tests (int argc, char **argv, const gchar * file, const TFun * tests, const gchar * names)
{
  g_autofree gchar *name = g_path_get_basename (file);
  gchar **each_name = g_strsplit (names, ", ", -1);
  TCase *all = tcase_create ("all");
  Suite *suite;

  gst_check_init (&argc, &argv);
  *strchr (name, '.') = '\0';
  suite = suite_create (name);
  suite_add_tcase (suite, all);
  tcase_set_timeout (all, 300);
  tcase_add_checked_fixture (all, NULL, assert_nothing_alive);
  for (guint i = 0; tests[i]; i++)
    if (_gst_check_run_test_func (each_name[i]))
      _tcase_add_test (all, tests[i], each_name[i], 0, 0, 0, 1);
  return gst_check_run_suite (suite, name, file) != 0;
}

Rig *
rig_new (const gchar * description, const gchar * in_caps, const gchar * out_caps)
{
  Rig *rig = g_new0 (Rig, 1);

  rig->element = gst_parse_launch_full (description, NULL, GST_PARSE_FLAG_FATAL_ERRORS, NULL);
  fail_unless (rig->element, "cannot make %s", description);
  gst_object_ref_sink (rig->element);
  rig->bus = gst_bus_new ();
  gst_element_set_bus (rig->element, rig->bus);
  rig->harness = gst_harness_new_with_element (rig->element, "sink", "src");
  if (out_caps)
    gst_harness_set_sink_caps_str (rig->harness, out_caps);
  if (in_caps)
    gst_harness_set_src_caps_str (rig->harness, in_caps);
  return rig;
}

Rig *
rig_for (const gchar * description, Frame in, const gchar * out_caps)
{
  g_autofree gchar *in_caps = frame_caps (in, "");

  return rig_new (description, in_caps, out_caps);
}

static GstPadProbeReturn
offer_pool (G_GNUC_UNUSED GstPad * pad, GstPadProbeInfo * info, gpointer pool)
{
  if (GST_QUERY_TYPE (info->data) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;
  gst_query_add_allocation_pool (info->data, pool, 1 << 16, 2, 0);
  gst_query_add_allocation_meta (info->data, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

Rig *
rig_with_pool (const gchar * description, GstBufferPool * pool, const gchar * out_caps)
{
  Rig *rig = rig_new (description, NULL, out_caps);

  gst_pad_add_probe (rig->harness->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, offer_pool, pool, gst_object_unref);
  return rig;
}

GstBufferPool *
padded_pool (const gchar * text, GstVideoAlignment alignment)
{
  GstBufferPool *pool = gst_video_buffer_pool_new ();
  GstStructure *config = gst_buffer_pool_get_config (pool);
  g_autoptr (GstCaps) caps = gst_caps_from_string (text);

  gst_buffer_pool_config_set_params (config, caps, 1 << 16, 0, 0);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
  gst_buffer_pool_config_set_video_alignment (config, &alignment);
  fail_unless (gst_buffer_pool_set_config (pool, config));
  return pool;
}

void
rig_free (Rig * rig)
{
  expect_quiet (rig->bus);
  gst_bus_set_flushing (rig->bus, TRUE);
  gst_harness_teardown (rig->harness);
  gst_object_unref (rig->element);
  gst_object_unref (rig->bus);
  g_free (rig);
}

void
rig_set_input (Rig * rig, Frame in, const gchar * more_fields)
{
  g_autofree gchar *caps = frame_caps (in, more_fields);

  gst_harness_set_src_caps_str (rig->harness, caps);
}

GstFlowReturn
rig_push_bytes (Rig * rig, gsize size)
{
  return gst_harness_push (rig->harness, random_buffer (size, 1));
}

Frame
rig_output (Rig * rig)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->sinkpad);

  fail_unless (caps, "no output caps");
  return frame_from_caps (caps);
}

void
assert_same_picture (Frame in, GstBuffer * in_buffer, Frame out, GstBuffer * out_buffer)
{
  g_autofree gchar *difference = frame_difference (in, in_buffer, out, out_buffer, PLAIN_RECIPE);

  fail_if (difference, "%s", difference);
}

GstBuffer *
rig_convert (Rig * rig, Frame in, GstBuffer * buffer)
{
  GstFlowReturn flow = gst_harness_push (rig->harness, gst_buffer_ref (buffer));
  GstBuffer *out = gst_harness_try_pull (rig->harness);
  g_autofree gchar *difference = NULL;

  if (!out)
    expect_quiet (rig->bus);
  fail_unless (flow == GST_FLOW_OK && out, "%s gave no frame: %s", in.format, gst_flow_get_name (flow));
  difference = frame_difference (in, buffer, rig_output (rig), out, recipe_of (rig->element));
  fail_if (difference, "%s", difference);
  gst_buffer_unref (buffer);
  return out;
}

void
rig_check (Rig * rig, Frame in, const gchar * out_format)
{
  static guint32 seed;

  gst_buffer_unref (rig_convert (rig, in, random_buffer (frame_size (in), ++seed)));
  assert_equals_string (rig_output (rig).format, out_format);
}

const gchar *
element_stat (GstElement * element, const gchar * field)
{
  g_autoptr (GstStructure) stats = NULL;
  g_autofree gchar *text = NULL;

  g_object_get (element, "stats", &stats, NULL);
  text = gst_value_serialize (gst_structure_get_value (stats, field));
  return g_intern_string (text);
}

/* Returns NULL if nothing comes in time. */
static gchar *
next_complaint (GstBus * bus, GstClockTime timeout, GstMessageType * type)
{
  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (bus, timeout, GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
  g_autoptr (GError) error = NULL;

  if (!message)
    return NULL;
  *type = GST_MESSAGE_TYPE (message);
  (*type == GST_MESSAGE_ERROR ? gst_message_parse_error : gst_message_parse_warning) (message, &error, NULL);
  return g_strdup (error->message);
}

void
expect_message (GstBus * bus, GstMessageType type, ...)
{
  GstMessageType got = 0;
  g_autofree gchar *text = next_complaint (bus, PATIENCE, &got);
  const gchar *part;
  va_list parts;

  fail_unless (got & type, "expected a %s, got: %s", gst_message_type_get_name (type), GST_STR_NULL (text));
  va_start (parts, type);
  while ((part = va_arg (parts, const gchar *)))
    fail_unless (strstr (text, part), "\"%s\" is not in: %s", part, text);
  va_end (parts);
  /* An error ends a stream, and others may follow from it. */
  if (type & GST_MESSAGE_ERROR)
    gst_bus_set_flushing (bus, TRUE);
}

void
expect_quiet (GstBus * bus)
{
  GstMessageType type = 0;
  g_autofree gchar *text = next_complaint (bus, 0, &type);

  fail_if (text, "unexpected %s: %s", gst_message_type_get_name (type), text);
}

void
add_rows_meta (GstBuffer * buffer, Frame frame)
{
  gsize offsets[GST_VIDEO_MAX_PLANES] = { frame.offset };
  gint strides[GST_VIDEO_MAX_PLANES] = { frame_stride (frame) };

  gst_buffer_add_video_meta_full (buffer, 0, GST_VIDEO_FORMAT_ENCODED, frame.width, frame.height, 1, offsets, strides);
}

Run *
run_new (const gchar * format, ...)
{
  g_autofree gchar *head = NULL, *description = NULL;
  g_autoptr (GError) error = NULL;
  Run *run = g_new0 (Run, 1);
  va_list arguments;

  va_start (arguments, format);
  head = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  description = g_strconcat (head, " ! appsink name=sink sync=false max-buffers=1 enable-last-sample=false", NULL);
  run->pipeline = gst_parse_launch (description, &error);
  fail_if (error, "%s: %s", description, error ? error->message : "");
  run->sink = run_element (run, "sink");
  run->bus = gst_element_get_bus (run->pipeline);
  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  return run;
}

void
run_free (Run * run)
{
  expect_quiet (run->bus);
  gst_element_set_state (run->pipeline, GST_STATE_NULL);
  gst_bus_set_flushing (run->bus, TRUE);
  gst_object_unref (run->bus);
  /* A state change on another thread may still hold it. The leaks tracer would
   * take that reference for its own. */
  for (gint i = 0; i < 5000 && GST_OBJECT_REFCOUNT_VALUE (run->pipeline) > 1; i++)
    g_usleep (1000);
  gst_object_unref (run->pipeline);
  g_free (run);
}

GstSample *
run_pull (Run * run)
{
  GstSample *sample = gst_app_sink_try_pull_sample (GST_APP_SINK (run->sink), PATIENCE);

  if (!sample && !gst_app_sink_is_eos (GST_APP_SINK (run->sink))) {
    expect_quiet (run->bus);
    fail ("no frame came");
  }
  return sample;
}

GstElement *
run_element (Run * run, const gchar * name)
{
  GstElement *element = gst_bin_get_by_name (GST_BIN (run->pipeline), name);

  gst_object_unref (element);
  return element;
}
