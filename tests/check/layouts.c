/* Pixels: every layout, vendors' caps, and cameras' real geometries. */

#include "rig.h"

TEST (oracle_gives_known_answers)
{
  static const guint8 bytes[] = { 0x12, 0x34, 0x56, 0x78, 0x9a, 0xbc, 0xde, 0xf0 };
  static const struct { const gchar *format; guint samples[4]; } known[] = {
    {"rggb10p", {74, 210, 345, 482}}, {"rggb12p", {294, 837, 1932, 2475}}, {"rggb14p", {1178, 3378, 5547, 7735}},
    {"rggb10lsb", {18, 397, 901, 617}}, {"rggb12lsb", {1042, 1379, 2680, 3017}},
    {"rggb14lsb", {13330, 8536, 2471, 14255}}, {"rggb10gige", {72, 347, 482, 753}},
    {"rggb12gige", {292, 1379, 1930, 3017}}, {"rggb16comp1", {29824, 38528, 35328, 39680}},
    {"rggb10msb", {72, 837, 414, 154}}, {"rggb12msb", {291, 1110, 1929, 2748}}, {"rggb14msb", {1165, 1383, 8810, 15582}},
  };

  for (guint i = 0; i < G_N_ELEMENTS (known); i++) {
    Layout layout = layout_of (known[i].format);

    for (gint x = 0; x < 4; x++)
      assert_equals_int (layout_sample (layout, bytes, x) >> (16 - layout.depth), known[i].samples[x]);
  }
}

static void
check_conversion (const gchar * in_format, const gchar * out_format, gint width, gint height)
{
  Frame in = { in_format, width, height, 0, 0 };
  g_autofree gchar *out_caps = frame_caps ((Frame) { out_format, width, height, 0, 0 }, "");
  g_autoptr (Rig) rig = rig_for ("bayerunpack", in, out_caps);

  rig_check (rig, in, out_format);
}

TEST (every_layout_to_every_output)
{
  static const gchar *const orders[] = { "bggr", "gbrg", "grbg", "rggb" };
  static const gchar *const outputs[] = { "", "10le", "12le", "14le", "16le", "10be", "12be", "14be", "16be" };
  static const gint widths[] = { 1, 2, 3, 5, 64, 101, 258 };
  guint turn = 0;

  for (const gchar * const *suffix = all_suffixes; *suffix; suffix++) {
    g_autofree gchar *mono = g_strconcat ("mono", *suffix, NULL);

    for (guint i = 0; i < G_N_ELEMENTS (outputs); i++, turn++) {
      g_autofree gchar *in = g_strconcat (orders[turn % 4], *suffix, NULL);
      g_autofree gchar *out = g_strconcat (orders[turn % 4], outputs[i], NULL);

      check_conversion (in, out, widths[turn % G_N_ELEMENTS (widths)], 1 + turn % 5);
    }
    check_conversion (mono, "GRAY8", 101, 3);
    check_conversion (mono, "GRAY16_LE", 101, 3);
  }
  check_conversion ("GRAY8", "GRAY16_LE", 6, 2);
  check_conversion ("GRAY16_LE", "GRAY8", 6, 2);
}

TEST (vendors_caps)
{
  static const struct { const gchar *claimed, *fields, *truth, *out; gsize stride; } cases[] = {
    {"rggb10m", "", "rggb10p", "rggb10le", 0},
    {"bggr12m", "", "bggr12p", "bggr12le", 0},
    {"grbg10sp", "", "grbg10lsb", "grbg10le", 0},
    {"rggb12sp", "", "rggb12lsb", "rggb12le", 0},
    {"rggb", ",bpp=(string)10", "rggb10p", "rggb10le", 0},
    {"grbg", ",bpp=(string)12,stride=(int)101", "grbg12p", "grbg12le", 101},
    {"rggb10", "", "rggb10le", "rggb10le", 0},
    {"gbrg12", "", "gbrg12le", "gbrg12le", 0},
    {"rggb16", "", "rggb16le", "rggb16le", 0},
    {"rggb16", ",bpp=(int)12,endianness=(int)1234", "rggb12le", "rggb12le", 0},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Rig) rig = rig_new ("bayerunpack", NULL, NULL);
    g_autoptr (GstCaps) out = NULL;

    rig_set_input (rig, (Frame) { cases[i].claimed, 64, 4, 0, 0 }, cases[i].fields);
    rig_check (rig, (Frame) { cases[i].truth, 64, 4, cases[i].stride, 0 }, cases[i].out);
    out = gst_pad_get_current_caps (rig->harness->sinkpad);
    assert_equals_int (gst_structure_n_fields (gst_caps_get_structure (out, 0)), 4);
  }
}

TEST (qualcomm_caps_never_pass_as_8_bit)
{
  g_autoptr (Rig) rig = rig_new ("bayerunpack", NULL, "video/x-bayer,format=rggb");

  rig_set_input (rig, (Frame) { "rggb", 64, 4, 0, 0 }, ",bpp=(string)10");
  rig_check (rig, (Frame) { "rggb10p", 64, 4, 0, 0 }, "rggb");
}

TEST (input_format_overrides_the_caps)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack input-format=BayerGB12Packed", (Frame) { "rggb12le", 64, 4, 0, 0 }, NULL);

  rig_check (rig, (Frame) { "gbrg12gige", 64, 4, 0, 0 }, "gbrg12le");
  rig_set_input (rig, (Frame) { "GRAY8", 64, 4, 0, 0 }, "");
  rig_check (rig, (Frame) { "gbrg12gige", 64, 4, 0, 0 }, "gbrg12le");
  g_object_set (rig->element, "input-format", "pRAA", NULL);
  rig_check (rig, (Frame) { "rggb10p", 64, 4, 0, 0 }, "rggb10le");
  g_object_set (rig->element, "input-format", NULL, NULL);
  rig_check (rig, (Frame) { "GRAY8", 64, 4, 0, 0 }, "GRAY8");
}

TEST (geometry_from_the_field)
{
  static const struct { const gchar *element, *claimed; Frame frame; gint spare_rows; } cameras[] = {
    {"bayerunpack", NULL, {"gbrg10p", 1296, 972, 1632, 0}, 0},
    {"bayerunpack offset=32768", NULL, {"bggr10p", 3280, 2464, 4128, 32768}, 16},
    {"bayerunpack offset=32768", NULL, {"bggr10p", 1012, 760, 1280, 32768}, 8},
    {"bayerunpack input-format=rggb14p", "rggb16le", {"rggb14p", 3792, 2840, 7616, 0}, 0},
    {"bayerunpack offset=5792", NULL, {"grbg12p", 1928, 1208, 2896, 5792}, 10},
    {"bayerunpack crop-top=2 crop-bottom=10", NULL, {"grbg12p", 1928, 1220, 2896, 0}, 0},
    {"bayerunpack", NULL, {"rggb", 2464, 2056, 2496, 0}, 0},
    {"bayerunpack", NULL, {"rggb10lsb", 1456, 1088, 2048, 0}, 0},
    {"bayerunpack", NULL, {"rggb12lsb", 1456, 1088, 2304, 0}, 0},
    {"bayerunpack", NULL, {"mono10ipu3", 640, 480, 832, 0}, 0},
    {"bayerunpack", NULL, {"mono12gige", 644, 482, 966, 0}, 0},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cameras); i++) {
    Frame in = cameras[i].frame, claimed = in;
    g_autoptr (Rig) rig = NULL;

    claimed.format = cameras[i].claimed ? cameras[i].claimed : in.format;
    rig = rig_for (cameras[i].element, claimed, NULL);
    gst_buffer_unref (rig_convert (rig, in, random_buffer (frame_size (in) + cameras[i].spare_rows * in.stride, i)));
    assert_equals_int (atoi (element_stat (rig->element, "stride")), in.stride);
  }
}

TEST (jetson_buffer_is_too_short_for_its_stride)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack stride=2496", (Frame) { "rggb", 2464, 2056, 0, 0 }, NULL);

  rig_push_bytes (rig, 5065984);
  expect_warning (rig, "needs 5131744 bytes, got 5065984");
  gst_harness_push_event (rig->harness, gst_event_new_eos ());
  expect_error (rig, "stride of 2496", "needs 5131744 bytes, got 5065984");
  assert_equals_int (gst_harness_buffers_received (rig->harness), 0);
}

TEST (threads_give_the_same_picture)
{
  Frame in = { "rggb12p", 1602, 1201, 2432, 0 };
  g_autoptr (Rig) rig = rig_for ("bayerunpack crop-left=1", in, NULL);

  for (guint threads = 0; threads < 4; threads++) {
    g_object_set (rig->element, "n-threads", threads, NULL);
    rig_check (rig, in, "grbg12le");
  }
}

TEST (uses_the_expected_kernel)
{
  Frame in = { "rggb10p", 64, 4, 0, 0 };
  g_autoptr (Rig) rig = rig_for ("bayerunpack", in, NULL);
  const gchar *expected = "portable";

#if defined (__x86_64__)
  expected = __builtin_cpu_supports ("avx2") ? "avx2" : expected;
#elif defined (__aarch64__)
  expected = "neon";
#endif
  rig_check (rig, in, "rggb10le");
  assert_stat (rig, "kernel", expected);
}

TESTS_MAIN (oracle_gives_known_answers, every_layout_to_every_output, vendors_caps, qualcomm_caps_never_pass_as_8_bit,
    input_format_overrides_the_caps, geometry_from_the_field, jetson_buffer_is_too_short_for_its_stride,
    threads_give_the_same_picture, uses_the_expected_kernel)
