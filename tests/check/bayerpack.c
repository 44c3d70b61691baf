#include "rig.h"

TEST (packs_known_answers)
{
  static const struct { const gchar *depth, *packing; guint16 samples[4]; gsize size; const gchar *bytes; } known[] = {
    {"10", "p", {74, 210, 345, 482}, 5, "\x12\x34\x56\x78\x9a"},
    {"12", "p", {294, 837, 1932, 2475}, 6, "\x12\x34\x56\x78\x9a\xbc"},
    {"14", "p", {1178, 3378, 5547, 7735}, 7, "\x12\x34\x56\x78\x9a\xbc\xde"},
    {"10", "lsb", {18, 397, 901, 617}, 5, "\x12\x34\x56\x78\x9a"},
    {"12", "lsb", {1042, 1379, 2680, 3017}, 6, "\x12\x34\x56\x78\x9a\xbc"},
    {"14", "lsb", {13330, 8536, 2471, 14255}, 7, "\x12\x34\x56\x78\x9a\xbc\xde"},
    {"10", "msb", {72, 837, 414, 154}, 5, "\x12\x34\x56\x78\x9a"},
    {"12", "msb", {291, 1110, 1929, 2748}, 6, "\x12\x34\x56\x78\x9a\xbc"},
    {"14", "msb", {1165, 1383, 8810, 15582}, 7, "\x12\x34\x56\x78\x9a\xbc\xde"},
    {"10", "gige", {72, 347, 482, 753}, 6, "\x12\x30\x56\x78\x12\xbc"},
    {"12", "gige", {292, 1379, 1930, 3017}, 6, "\x12\x34\x56\x78\x9a\xbc"},
  };

  for (guint i = 0; i < G_N_ELEMENTS (known); i++) {
    g_autofree gchar *in = g_strdup_printf ("rggb%sle", known[i].depth);
    g_autofree gchar *out_caps = g_strdup_printf ("video/x-bayer,format=rggb%s%s", known[i].depth, known[i].packing);
    g_autoptr (Rig) rig = rig_for ("bayerpack", (Frame) { in, 4, 1, 0, 0 }, out_caps);
    g_autoptr (GstBuffer) out = gst_harness_push_and_pull (rig->harness, gst_buffer_new_memdup (known[i].samples, 8));

    gst_check_buffer_data (out, known[i].bytes, known[i].size);
  }
}

TEST (packs_every_lossless_layout)
{
  static const Frame inputs[] = {
    {"grbg", 53, 3, 56, 0}, {"bggr16le", 53, 3, 112, 0}, {"gbrg12be", 1, 1, 8, 0}, {"GRAY8", 53, 3, 56, 0},
    {"GRAY16_LE", 53, 3, 108, 0},
  };

  for (const gchar * const *suffix = all_suffixes; *suffix; suffix++) {
    for (guint i = 0; i < G_N_ELEMENTS (inputs); i++) {
      Layout from = layout_of (inputs[i].format);
      g_autofree gchar *out = g_strconcat (from.order, *suffix, NULL);
      g_autofree gchar *out_caps = g_strconcat ("video/x-bayer,format=", out, NULL);
      g_autoptr (Rig) rig = rig_for ("bayerpack", inputs[i], out_caps);

      if (layout_of (out).packing > BE && layout_of (out).packing != COMP1) {
        rig_check (rig, inputs[i], out);
      } else {
        assert_equals_int (rig_push_bytes (rig, frame_size (inputs[i])), GST_FLOW_NOT_NEGOTIATED);
        expect_error (rig, "ownstream");       /* which may start a sentence */
      }
    }
  }
}

TEST (left_to_choose_it_loses_least)
{
  static const gchar *const cases[][2] = { {"rggb", "rggb10p"}, {"rggb12le", "rggb12p"}, {"rggb16le", "rggb14p"} };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    Frame in = { cases[i][0], 8, 2, 0, 0 };
    g_autoptr (Rig) rig = rig_for ("bayerpack", in, NULL);

    rig_check (rig, in, cases[i][1]);
  }
}

TEST (pads_to_the_stride)
{
  Frame in = { "gbrg10le", 1296, 972, 0, 0 };
  g_autoptr (Rig) rig = rig_for ("bayerpack stride=1632", in, NULL);

  rig_check (rig, in, "gbrg10p");
  assert_equals_int (rig_output (rig).stride, 1632);
  g_object_set (rig->element, "stride", 0, NULL);
  rig_check (rig, in, "gbrg10p");
  assert_equals_int (frame_stride (rig_output (rig)), 1620);
}

TEST (refuses_a_bad_stride)
{
  Frame in = { "rggb", 64, 4, 0, 0 };
  g_autoptr (Rig) narrow = rig_for ("bayerpack stride=79", in, NULL);
  g_autoptr (Rig) vast = rig_for ("bayerpack stride=2000000000", in, NULL);

  expect_error (narrow, "stride of 79", "take 80", "stride property");
  expect_error (vast, "2000000000", "limit", "stride property");
}

TEST (stands_in_for_a_camera)
{
  const gchar *source = "videotestsrc num-buffers=1 pattern=colors ! video/x-bayer,format=rggb,width=64,height=48";
  g_autoptr (Run) direct = run_new ("%s", source);
  g_autoptr (Run) packed = run_new ("%s ! bayerpack stride=99 ! video/x-bayer,format=rggb12p ! bayerunpack", source);
  g_autoptr (GstSample) want = run_pull (direct), got = run_pull (packed);

  assert_same_picture (frame_from_caps (gst_sample_get_caps (want)), gst_sample_get_buffer (want),
      frame_from_caps (gst_sample_get_caps (got)), gst_sample_get_buffer (got));
}

TESTS_MAIN (packs_known_answers, packs_every_lossless_layout, left_to_choose_it_loses_least, pads_to_the_stride,
    refuses_a_bad_stride, stands_in_for_a_camera)
