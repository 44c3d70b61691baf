/* Random caps, metas, sizes and properties must give right pixels or a complaint. */

#include <gst/video/video.h>

#include "soak.h"

/* Mostly the sane value, else one near it, else anything. */
static gint
mangle (GRand * random, gint sane)
{
  static const gint extremes[] = { 0, 1, 32768, 32769, 1 << 29, G_MAXINT };

  switch (PICK (random, 16)) {
    case 0:
      return extremes[PICK (random, G_N_ELEMENTS (extremes))];
    case 1:
    case 2:
      return abs (sane - 4 + PICK (random, 12));
    default:
      return sane;
  }
}

/* Returns whether a frame came out. */
static gboolean
run_case (GRand * random, GstHarness * harness)
{
  Frame sane = random_frame (random), truth = sane;
  gint stride = frame_stride (sane), offset = mangle (random, 0);
  gint property = PICK (random, 3) ? 0 : mangle (random, stride), field = PICK (random, 3) ? 0 : mangle (random, stride);
  gint meta = PICK (random, 3) ? 0 : mangle (random, stride) * (PICK (random, 20) ? 1 : -1);
  gsize meta_offset = PICK (random, 20) ? (gsize) mangle (random, 0) : G_MAXSIZE;
  gint size = mangle (random, frame_size (sane) + PICK (random, 2) * PICK (random, 16));
  g_autoptr (GstBuffer) in = random_buffer (MIN (size, 1 << 16), g_rand_int (random)), out = NULL;
  g_autofree gchar *fields = g_strdup_printf (field ? ",stride=%d" : "", field), *out_caps = random_output_caps (random);
  g_autoptr (GstBus) bus = gst_bus_new ();
  g_autoptr (GstStructure) stats = NULL;
  g_autofree gchar *in_caps = NULL;
  guint found_stride;
  g_autoptr (GstMessage) complaint = NULL;
  g_autoptr (GstCaps) caps = NULL;

  gst_element_set_bus (harness->element, bus);
  gst_harness_set_sink_caps_str (harness, out_caps);
  random_recipe (random, harness->element, sane);
  g_object_set (harness->element, "stride", property, "offset", offset, NULL);
  if (PICK (random, 8) == 0)
    g_object_set (harness->element, "crop-left", mangle (random, 0), "crop-bottom", mangle (random, 0),
        "white-level", mangle (random, 65535) & 0xffff, NULL);
  sane.width = truth.width = mangle (random, sane.width) ? : 1;
  sane.height = truth.height = mangle (random, sane.height) ? : 1;
  if (PICK (random, 8) == 0) {
    truth.format = PICK (random, 4) ? random_frame (random).format : "rggb11q";
    g_object_set (harness->element, "input-format", truth.format, NULL);
  }
  if (meta)
    gst_buffer_add_video_meta_full (in, 0, GST_VIDEO_FORMAT_ENCODED, sane.width, sane.height, 1,
        (gsize[GST_VIDEO_MAX_PLANES]) { meta_offset }, (gint[GST_VIDEO_MAX_PLANES]) { meta });
  in_caps = frame_caps (sane, fields);
  gst_harness_set_src_caps_str (harness, in_caps);
  gst_harness_push (harness, gst_buffer_ref (in));

  out = gst_harness_try_pull (harness);
  complaint = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
  gst_bus_set_flushing (bus, TRUE);
  if (!out) {
    g_autoptr (GError) error = NULL;
    g_autofree gchar *details = NULL;

    g_assert_nonnull (complaint);
    (GST_MESSAGE_TYPE (complaint) == GST_MESSAGE_ERROR ? gst_message_parse_error : gst_message_parse_warning)
        (complaint, &error, &details);
    if (!strstr (error->message, " propert") && !strstr (error->message, ". Correct ") && !strstr (error->message, ". Reduce "))
      g_error ("no mend in: %s\n%s", error->message, details);
    return FALSE;
  }
  g_object_get (harness->element, "stats", &stats, NULL);
  gst_structure_get_uint (stats, "stride", &found_stride);
  truth.stride = property ? : meta ? : field ? : (gint) found_stride;
  truth.offset = offset ? (gsize) offset : meta ? meta_offset : 0;
  g_assert_cmpuint (frame_size (truth) - truth.stride + layout_row_bytes (layout_of (truth.format), truth.width), <=,
      gst_buffer_get_size (in));
  caps = gst_pad_get_current_caps (harness->sinkpad);
  require_picture (harness->element, truth, in, caps, out);
  return TRUE;
}

void
run_hostile_cases (GRand * random, guint count)
{
  guint pictures = 0;

  for (guint i = 0; i < count; i++) {
    GstHarness *harness = gst_harness_new ("bayerunpack");

    pictures += run_case (random, harness);
    gst_harness_teardown (harness);
  }
  g_print ("%u hostile cases: %u right pictures, %u complaints\n", count, pictures, count - pictures);
  g_assert_cmpuint (pictures, >, count / 10);
}
