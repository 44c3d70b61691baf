/* bayerconvert's negotiation, buffers and colours. Its arithmetic is tested in internal/demosaic. */

#include <math.h>

#include "picture.h"
#include "rig.h"

#define PLAIN "bayerconvert black-level=0 gamma=1 white-balance=manual"

/* A flat frame's red, green and blue, on the 16-bit scale. */
typedef struct {
  guint16 channel[3];
} Colour;

static GstBuffer *
flat_buffer (Frame frame, Colour colour)
{
  gsize count = (gsize) frame.width * frame.height;
  guint16 *words = g_new (guint16, count);

  for (gsize i = 0; i < count; i++) {
    const gchar *channel = strchr ("rgb", frame.format[i / frame.width % 2 * 2 + i % frame.width % 2]);

    words[i] = GUINT16_TO_LE (colour.channel[g_str_has_prefix (frame.format, "mono") ? 1 : 3 - strlen (channel)]);
  }
  return gst_buffer_new_wrapped (words, 2 * count);
}

static GstVideoInfo
output_info (Rig * rig)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->sinkpad);
  GstVideoInfo info;

  fail_unless (caps && gst_video_info_from_caps (&info, caps));
  return info;
}

/* GStreamer's own converter reads the output as its caps describe it. Every
 * pixel must be near a colour on the 8-bit scale. It reads to 16 bits, since its
 * 8-bit matrices are themselves up to 4 too low. */
static void
expect_flat (Rig * rig, GstBuffer * in, const gdouble want[3], gdouble tolerance)
{
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (rig->harness, in), rgb = NULL;
  GstVideoInfo info = output_info (rig), rgb_info;
  GstVideoFrame from, to;
  GstVideoConverter *converter;

  gst_video_info_set_format (&rgb_info, GST_VIDEO_FORMAT_RGBA64_LE, info.width, info.height);
  rgb_info.fps_n = info.fps_n;
  rgb_info.fps_d = info.fps_d;
  rgb = gst_buffer_new_allocate (NULL, rgb_info.size, NULL);
  fail_unless (gst_video_frame_map (&from, &info, out, GST_MAP_READ) && gst_video_frame_map (&to, &rgb_info, rgb, GST_MAP_WRITE));
  converter = gst_video_converter_new (&info, &rgb_info, gst_structure_new ("options",
          GST_VIDEO_CONVERTER_OPT_DITHER_METHOD, GST_TYPE_VIDEO_DITHER_METHOD, GST_VIDEO_DITHER_NONE, NULL));
  gst_video_converter_frame (converter, &from, &to);
  for (gsize i = 0; i < rgb_info.size / 2; i++) {
    gdouble got = GUINT16_FROM_LE (((guint16 *) to.data[0])[i]) / 257.0;

    if (fabs (got - (i % 4 == 3 ? 255 : want[i % 4])) > tolerance)
      fail ("%dx%d %s: channel %zu of pixel %zu is %g, want %g,%g,%g", info.width, info.height, info.finfo->name, i % 4, i / 4,
          got, want[0], want[1], want[2]);
  }
  gst_video_converter_free (converter);
  gst_video_frame_unmap (&from);
  gst_video_frame_unmap (&to);
}

static gdouble
srgb (gdouble linear)
{
  linear = CLAMP (linear, 0, 1);
  return 255 * (linear <= 0.0031308 ? 12.92 * linear : 1.055 * pow (linear, 1 / 2.4) - 0.055);
}

static const Colour orange = { {200 * 257, 120 * 257, 60 * 257} };
static const gdouble orange_as_is[] = { 200, 120, 60 };
static const Frame words = { "rggb16le", 64, 8, 0, 0 };

TEST (every_output_order_and_size_has_the_right_colour)
{
  static const gchar *const outputs[] = {
    "RGB", "BGR", "RGBx", "BGRx", "xRGB", "xBGR", "RGBA", "BGRA", "ARGB", "ABGR", "ARGB64", "RGBA64_LE", "NV12", "I420",
    "NV12,colorimetry=bt709", "I420,colorimetry=bt601", "NV12,colorimetry=(string)1:4:0:0", "I420,colorimetry=(string)1:3:5:1",
    "YUY2", "UYVY", "YUY2,colorimetry=(string)1:3:5:1",
  };
  static const Frame inputs[] = {
    {"rggb16le", 2, 2, 4, 0}, {"bggr16le", 3, 5, 6, 0}, {"grbg16le", 131, 7, 262, 0}, {"gbrg16le", 66, 578, 132, 0},
  };

  for (guint i = 0; i < G_N_ELEMENTS (outputs); i++) {
    g_autofree gchar *caps = g_strconcat ("video/x-raw,format=", outputs[i], NULL);
    g_autoptr (Rig) rig = rig_new (PLAIN, NULL, caps);

    for (guint j = 0; j < G_N_ELEMENTS (inputs); j++) {
      rig_set_input (rig, inputs[j], "");
      expect_flat (rig, flat_buffer (inputs[j], orange), orange_as_is, strchr ("NIYU", outputs[i][0]) ? 3 : 1);
      assert_equals_int (output_info (rig).width, inputs[j].width);
    }
  }
}

TEST (levels_and_matrix_follow_the_model)
{
  static const gdouble matrix[3][3] = { {1.6, -0.4, -0.2}, {-0.3, 1.5, -0.2}, {0, -0.6, 1.6} }, gains[] = { 1.8, 1, 1.5 };
  static const Colour colours[] = { {{14000, 16000, 9000}}, {{5000, 5200, 4700}}, {{9000, 30000, 25000}} };
  g_autoptr (Rig) rig = rig_for ("bayerconvert black-level=4096 white-level=60000 gain=1.1 red-gain=1.8 blue-gain=1.5 "
      "color-matrix=\"<<1.6,-0.4,-0.2>,<-0.3,1.5,-0.2>,<0,(float)-0.6,1.6>>\"", words, NULL);
  GValue back = G_VALUE_INIT;

  for (guint i = 0; i < G_N_ELEMENTS (colours); i++) {
    gdouble want[3] = { 0 };

    for (guint row = 0; row < 3; row++) {
      for (guint c = 0; c < 3; c++)
        want[row] += matrix[row][c] * (colours[i].channel[c] - 4096.0) / (60000 - 4096) * 1.1 * gains[c];
      want[row] = srgb (want[row]);
    }
    expect_flat (rig, flat_buffer (words, colours[i]), want, 2);
  }
  expect_flat (rig, flat_buffer (words, (Colour) { {65535, 65535, 65535} }), (gdouble[]) { 255, 255, 255 }, 0);
  g_object_get_property (G_OBJECT (rig->element), "color-matrix", &back);
  assert_equals_float (g_value_get_double (gst_value_array_get_value (gst_value_array_get_value (&back, 1), 0)), -0.3);
  g_value_unset (&back);
}

TEST (with_nothing_set_a_grey_scene_is_grey_above_a_sensors_black)
{
  g_autoptr (Rig) rig = rig_for ("bayerconvert", words, NULL);
  gdouble grey = srgb (12000.0 / (65535 - 4096));

  expect_flat (rig, flat_buffer (words, (Colour) { {4096 + 6000, 4096 + 12000, 4096 + 8000} }), (gdouble[]) { grey, grey, grey }, 2);
  assert_stat (rig, "black-level", "4096");
  assert_stat (rig, "red-gain", "2");
}

static void
send_levels (Rig * rig, const gchar * fields)
{
  g_autofree gchar *text = g_strconcat ("bayerunpack-levels", fields, NULL);

  gst_harness_push_event (rig->harness, gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM_STICKY, gst_structure_from_string (text, NULL)));
}

TEST (a_files_levels_hold_where_no_property_does)
{
  const Colour colour = { {1000 + 4000, 1000 + 10000, 1000 + 16000} };
  g_autoptr (Rig) rig = rig_for ("bayerconvert gamma=1", words, NULL);

  send_levels (rig, ",black-level=1000,white-level=52000,red-gain=2.0,blue-gain=0.5,"
      "color-matrix=<<0.0,1.0,0.0>,<1.0,0.0,0.0>,<0.0,0.0,1.0>>");
  expect_flat (rig, flat_buffer (words, colour), (gdouble[]) { 50, 40, 40 }, 1);
  g_object_set (rig->element, "white-level", 26500, NULL);
  expect_flat (rig, flat_buffer (words, colour), (gdouble[]) { 100, 80, 80 }, 1);
  gst_util_set_object_arg (G_OBJECT (rig->element), "white-balance", "grey-world");
  expect_flat (rig, flat_buffer (words, colour), (gdouble[]) { 100, 100, 100 }, 1);
}

TEST (chooses_what_loses_least_and_says_what_it_is)
{
  static const struct { const gchar *in; gint height; const gchar *element, *downstream, *want; } cases[] = {
    {"rggb10p", 8, "", "video/x-raw", "format=RGB,width=64,colorimetry=sRGB"},
    {"rggb10p", 8, "gamma=1", "video/x-raw", "colorimetry=(string)1:1:1:1"},
    {"mono10p", 8, "", "video/x-raw", "format=GRAY8"},
    {"rggb10p", 8, "", "video/x-raw,format=GRAY8;video/x-raw,format=I420;video/x-raw", "format=I420"},
    {"rggb10p", 8, "", "video/x-raw,width=32;video/x-raw,format=NV12", "width=64,chroma-site=jpeg,colorimetry=(string)2:4:7:1"},
    {"rggb10p", 720, "", "video/x-raw,format=NV12", "colorimetry=bt709"},
    {"rggb10p", 720, "gamma=1.5", "video/x-raw,format={UYVY,ARGB64}", "format=UYVY,colorimetry=bt709"},
    {"rggb10p", 720, "", "video/x-raw,format=NV12,colorimetry=(string)2:3:7:1", "colorimetry=(string)2:3:7:1"},
    {"rggb10p", 720, "", "video/x-raw,colorimetry={bt2020,bt601,bt709}", "format=NV12,colorimetry=bt709"},
    {"rggb10p", 9, "crop-left=1", "video/x-raw,width=31", "height=4"},
    {"rggb10p", 8, "", "video/x-raw,pixel-aspect-ratio=[1/100,100/1]", "pixel-aspect-ratio=1/1"},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *element = g_strconcat ("bayerconvert ", cases[i].element, NULL);
    g_autofree gchar *text = g_strconcat ("video/x-raw,", cases[i].want, NULL);
    g_autoptr (Rig) rig = rig_for (element, (Frame) { cases[i].in, 64, cases[i].height, 0, 0 }, cases[i].downstream);
    g_autoptr (GstCaps) want = gst_caps_from_string (text), got = gst_pad_get_current_caps (rig->harness->sinkpad);

    fail_unless (got && gst_caps_is_subset (got, want), "case %u gave %s", i, got ? gst_caps_to_string (got) : "nothing");
  }
}

TEST (changes_its_output_while_playing)
{
  const gdouble grey[] = { 120, 120, 120 };
  Frame mono = { "mono16le", 64, 8, 0, 0 };
  g_autoptr (Rig) rig = rig_for (PLAIN, words, NULL);

  expect_flat (rig, flat_buffer (words, orange), orange_as_is, 1);
  gst_harness_set_sink_caps_str (rig->harness, "video/x-raw,format=NV12,width=32");
  expect_flat (rig, flat_buffer (words, orange), orange_as_is, 3);
  assert_equals_int (output_info (rig).height, 4);
  gst_harness_set_sink_caps_str (rig->harness, "video/x-raw");
  g_object_set (rig->element, "crop-left", 1, "crop-top", 3, "method", 1, NULL);
  expect_flat (rig, flat_buffer (words, orange), orange_as_is, 1);
  assert_equals_int (output_info (rig).width, 63);
  rig_set_input (rig, mono, "");
  expect_flat (rig, flat_buffer (mono, orange), grey, 2);
  g_object_set (rig->element, "gamma", 2.0, NULL);
  expect_flat (rig, flat_buffer (mono, (Colour) { {0, 16384, 0} }), (gdouble[]) { 127.5, 127.5, 127.5 }, 2);
}

/* New caps would end a recording. */
TEST (no_level_changes_the_caps)
{
  g_autoptr (Rig) rig = rig_for (PLAIN, words, NULL);

  expect_flat (rig, flat_buffer (words, orange), orange_as_is, 1);
  g_object_set (rig->element, "gamma", 2.0, "gain", 2.0, NULL);
  for (gint i = 0; i < 2; i++) {
    expect_flat (rig, flat_buffer (words, (Colour) { {8192, 8192, 8192} }), (gdouble[]) { 127.5, 127.5, 127.5 }, 2);
    assert_equals_int (output_info (rig).colorimetry.transfer, GST_VIDEO_TRANSFER_GAMMA10);
    gst_harness_push_upstream_event (rig->harness, gst_event_new_reconfigure ());
  }
}

static void
expect_output (Run * run, const gchar * fields)
{
  g_autofree gchar *text = g_strconcat ("video/x-raw,", fields, NULL);
  g_autoptr (GstCaps) want = gst_caps_from_string (text);
  g_autoptr (GstCaps) got = gst_pad_get_current_caps (run_element (run, "ours")->srcpads->data);

  fail_unless (got && gst_caps_is_subset (got, want), "want %s, got %s", text, got ? gst_caps_to_string (got) : "nothing");
}

#define JPEGS_OWN "format=I420,colorimetry=(string)1:4:7:1"

TEST (a_jpeg_encoder_gets_jpegs_own_yuv)
{
  static const struct { const gchar *in, *rest, *want; } cases[] = {
    {"x-bayer", "jpegenc", JPEGS_OWN},
    {"x-bayer", "queue ! videoconvert ! videoscale ! ( jpegenc )", JPEGS_OWN},
    {"x-bayer", "tee name=t ! queue ! fakesink async=false t. ! queue ! jpegenc", JPEGS_OWN},
    {"x-bayer", "video/x-raw,format=NV12 ! jpegenc", "colorimetry=(string)1:4:7:1"},
    {"x-bayer", "video/x-raw,colorimetry=bt709 ! jpegenc", "colorimetry=bt709"},
    {"x-bayer", "videoconvert ! video/x-raw,format=RGB ! jpegenc", "format=RGB"},
    {"x-bayer", "tee name=t ! queue ! vp8enc ! fakesink async=false t. ! queue ! jpegenc", "colorimetry=bt709"},
    {"x-raw,format=GRAY8", "jpegenc", "format=GRAY8"},
    {"x-raw,format=GRAY8", "jpegenc ! rtpjpegpay", JPEGS_OWN},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Run) run = run_new ("videotestsrc num-buffers=1 ! video/%s,width=32,height=592 ! bayerconvert name=ours ! %s ! queue",
        cases[i].in, cases[i].rest);
    g_autoptr (GstSample) sample = run_pull (run);

    expect_output (run, cases[i].want);
  }
}

TEST (a_new_branch_for_snapshots_leaves_the_others_their_caps)
{
  g_autoptr (Run) run = run_new ("videotestsrc ! video/x-bayer,width=32,height=16 ! bayerconvert name=ours ! tee name=t");
  GstElement *branch = gst_parse_bin_from_description ("jpegenc ! fakesink async=false", TRUE, NULL);

  gst_sample_unref (run_pull (run));
  gst_bin_add (GST_BIN (run->pipeline), branch);
  gst_element_sync_state_with_parent (branch);
  fail_unless (gst_element_link (run_element (run, "t"), branch));
  for (gint i = 0; i < 5; i++)
    gst_sample_unref (run_pull (run));
  expect_output (run, "format=RGB");
}

TEST (a_crop_zooms_under_equal_caps)
{
  g_autoptr (Rig) rig = rig_for (PLAIN, words, "video/x-raw,format=RGB,width=32,height=4");

  for (gint i = 0; i < 3; i++) {
    Colour colour = { {i * 50 * 257, 120 * 257, 60 * 257} };

    g_object_set (rig->element, "crop-right", i % 2 * 32, "crop-bottom", i % 2 * 4, NULL);
    expect_flat (rig, flat_buffer (words, colour), (gdouble[]) { i * 50, 120, 60 }, 1);
  }
}

TEST (steers_a_source_to_the_size_that_is_asked_for)
{
  g_autoptr (Run) run = run_new ("videotestsrc num-buffers=1 ! bayerconvert crop-left=2 ! video/x-raw,width=50,height=8");
  g_autoptr (GstSample) sample = run_pull (run);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (run_element (run, "videotestsrc0")->srcpads->data);

  assert_equals_int (frame_from_caps (caps).width, 52);
}

TEST (writes_to_downstreams_pool_at_its_strides)
{
  GstVideoAlignment alignment = {.padding_left = 16, .padding_right = 48, .padding_top = 2 };
  GstBufferPool *pool = padded_pool ("video/x-raw,format=I420,width=64,height=8", alignment);
  g_autoptr (Rig) rig = rig_with_pool (PLAIN, pool, "video/x-raw,format=I420");
  g_autoptr (GstBuffer) out = NULL;

  rig_set_input (rig, words, "");
  expect_flat (rig, flat_buffer (words, orange), orange_as_is, 3);
  out = gst_harness_push_and_pull (rig->harness, flat_buffer (words, orange));
  fail_unless (out->pool == pool);
  fail_unless (gst_buffer_get_video_meta (out)->stride[1] >= 64);
}

TEST (every_layouts_samples_are_in_the_picture)
{
  for (const gchar * const *suffix = all_suffixes; *suffix; suffix++) {
    g_autofree gchar *format = g_strconcat ("grbg", *suffix, NULL);
    Frame in = { format, 101, 7, 256, 0 };
    g_autoptr (Rig) rig = rig_for (PLAIN, in, "video/x-raw,format=RGB");
    g_autoptr (GstBuffer) buffer = random_buffer (frame_size (in), 1);
    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (rig->harness, gst_buffer_ref (buffer));
    g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->sinkpad);
    g_autofree gchar *difference = picture_difference (in, buffer, caps, out, PLAIN_RECIPE);

    fail_if (difference, "%s: %s", format, difference);
  }
}

TEST (refusals)
{
  static const struct { const gchar *element, *downstream, *says[2]; } cases[] = {
    {"crop-left=63", NULL, {"needs 2x2", "1x8"}},
    {"color-matrix=\"<1,2,3>\"", NULL, {"not three rows of three", "color-matrix"}},
    {"color-matrix=\"<<1,0,0>,<0,1,0>,<0,0,1024>>\"", NULL, {"1024", "color-matrix"}},
    {"black-level=5000 white-level=4000", NULL, {"4000 is not above", "white-level"}},
    {"", "video/x-raw,format=NV12,colorimetry=bt2020", {"BT.601 or BT.709", "videoconvert"}},
    {"", "video/x-raw,format=Y444", {"format=Y444", "NV12"}},
    {"", "video/x-raw,width=40000", {"40000x5000", "limit of 32768"}},
    {"", "video/x-raw,width=32768,height=32768", {"32768x32768", "bytes a frame"}},
    {"", "video/x-bayer", {"finished picture", "bayerunpack"}},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *element = g_strconcat ("bayerconvert ", cases[i].element, NULL);
    g_autoptr (Rig) rig = rig_for (element, words, cases[i].downstream);

    fail_unless (rig_push_bytes (rig, frame_size (words)) <= GST_FLOW_NOT_NEGOTIATED, "case %u flowed", i);
    expect_error (rig, cases[i].says[0], cases[i].says[1]);
  }
}

TEST (a_bad_matrix_or_a_short_frame_does_not_end_the_stream)
{
  g_autoptr (Rig) rig = rig_for (PLAIN, words, NULL);

  expect_flat (rig, flat_buffer (words, orange), orange_as_is, 1);
  assert_equals_int (rig_push_bytes (rig, 100), GST_FLOW_OK);
  expect_warning (rig, "too short");
  gst_util_set_object_arg (G_OBJECT (rig->element), "color-matrix", "<<1,2>,<3,4>>");
  expect_flat (rig, flat_buffer (words, orange), orange_as_is, 1);
  expect_warning (rig, "not three rows of three", "last good");
  assert_stat (rig, "dropped", "1");
}

TESTS_MAIN (every_output_order_and_size_has_the_right_colour, levels_and_matrix_follow_the_model,
    with_nothing_set_a_grey_scene_is_grey_above_a_sensors_black, a_files_levels_hold_where_no_property_does,
    chooses_what_loses_least_and_says_what_it_is, changes_its_output_while_playing, no_level_changes_the_caps,
    a_jpeg_encoder_gets_jpegs_own_yuv, a_new_branch_for_snapshots_leaves_the_others_their_caps, a_crop_zooms_under_equal_caps,
    steers_a_source_to_the_size_that_is_asked_for, writes_to_downstreams_pool_at_its_strides,
    every_layouts_samples_are_in_the_picture, refusals,
    a_bad_matrix_or_a_short_frame_does_not_end_the_stream)
