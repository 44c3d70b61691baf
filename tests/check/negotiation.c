/* Caps queries, the choice of output, and renegotiation. */

#include "rig.h"

static const Frame raw12 = { "rggb12p", 64, 4, 0, 0 };

static gboolean
pad_allows (GstPad * ours, const gchar * text)
{
  g_autoptr (GstCaps) filter = gst_caps_from_string (text);
  g_autoptr (GstCaps) all = gst_pad_peer_query_caps (ours, NULL);
  g_autoptr (GstCaps) filtered = gst_pad_peer_query_caps (ours, filter);

  fail_unless (gst_caps_is_subset (filtered, filter));
  assert_equals_int (gst_caps_can_intersect (all, filter), !gst_caps_is_empty (filtered));
  return !gst_caps_is_empty (filtered);
}

TEST (loses_nothing_where_downstream_allows)
{
  static const gchar *const cases[][2] = {
    {"{rggb,rggb16le,rggb12be,rggb12le}", "rggb12le"},
    {"{rggb,rggb16le,rggb12be}", "rggb12be"},
    {"{rggb10le,rggb16be,rggb16le}", "rggb16le"},
    {"{rggb,rggb10le,bggr12le}", "rggb10le"},
    {"rggb;video/x-bayer,format=rggb14le", "rggb14le"},
    {"{bggr,gbrg,grbg,rggb}", "rggb"},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *downstream = g_strconcat ("video/x-bayer,format=", cases[i][0], NULL);
    g_autoptr (Rig) rig = rig_for ("bayerunpack", raw12, downstream);

    rig_check (rig, raw12, cases[i][1]);
  }
}

TEST (mono_leaves_as_grey)
{
  Frame deep = { "mono10p", 6, 2, 0, 0 }, shallow = { "mono", 6, 2, 0, 0 };
  g_autoptr (Rig) rig = rig_for ("bayerunpack", deep, NULL);

  rig_check (rig, deep, "GRAY16_LE");
  rig_set_input (rig, shallow, "");
  rig_check (rig, shallow, "GRAY8");
}

TEST (downstream_steers_upstream)
{
  g_autoptr (Rig) rig = rig_new ("bayerunpack", NULL, "video/x-bayer,format=grbg,width=100,height=[10,20],framerate=15/1");
  GstPad *upstream = rig->harness->srcpad;

  fail_unless (pad_allows (upstream, "video/x-bayer,format=grbg14p,width=100,height=20,framerate=15/1"));
  fail_if (pad_allows (upstream, "video/x-bayer,format=rggb14p"));
  fail_if (pad_allows (upstream, "video/x-bayer,width=101"));
  fail_if (pad_allows (upstream, "video/x-bayer,framerate=30/1"));
  fail_if (pad_allows (upstream, "video/x-raw"));

  g_object_set (rig->element, "crop-left", 1, "crop-bottom", 2, NULL);
  fail_unless (pad_allows (upstream, "video/x-bayer,format=rggb10p,width=101,height=22"));
  fail_if (pad_allows (upstream, "video/x-bayer,format=grbg10p"));
  fail_if (pad_allows (upstream, "video/x-bayer,height=11"));

  g_object_set (rig->element, "input-format", "rggb10p", NULL);
  fail_unless (pad_allows (upstream, "video/x-raw,format=GRAY8"));
  g_object_set (rig->element, "input-format", "bggr10p", NULL);
  fail_if (pad_allows (upstream, "ANY"));
}

TEST (upstream_limits_downstream)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack crop-top=1", raw12, NULL);
  GstPad *downstream = rig->harness->sinkpad;

  fail_unless (pad_allows (downstream, "video/x-bayer,format=gbrg16be,width=64,height=3,framerate=30/1"));
  fail_if (pad_allows (downstream, "video/x-bayer,format=rggb"));
  fail_if (pad_allows (downstream, "video/x-bayer,format=gbrg12p"));
  fail_if (pad_allows (downstream, "video/x-bayer,height=4"));
}

TEST (a_filter_steers_a_real_source)
{
  g_autoptr (Run) run = run_new ("videotestsrc num-buffers=1 ! bayerunpack crop-left=3 ! "
      "video/x-bayer,format=gbrg16le,width=50,height=8");
  g_autoptr (GstSample) sample = run_pull (run);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (run_element (run, "videotestsrc0")->srcpads->data);

  assert_equals_string (frame_from_caps (caps).format, "bggr");
  assert_equals_int (frame_from_caps (caps).width, 53);
  assert_equals_int (gst_buffer_get_size (gst_sample_get_buffer (sample)), 52 * 2 * 8);
}

TEST (other_fields_are_kept)
{
  g_autoptr (Rig) rig = rig_new ("bayerunpack", NULL, NULL);
  g_autoptr (GstCaps) want = gst_caps_from_string ("video/x-bayer,format=rggb12le,width=64,height=4,framerate=30/1,"
      "pixel-aspect-ratio=4/3,sensor=imx477");
  g_autoptr (GstCaps) got = NULL;

  rig_set_input (rig, raw12, ",pixel-aspect-ratio=4/3,sensor=imx477");
  rig_check (rig, raw12, "rggb12le");
  got = gst_pad_get_current_caps (rig->harness->sinkpad);
  fail_unless (gst_caps_is_equal (got, want));
}

TEST (what_only_downstream_brings_up_gets_its_usual_value)
{
  static const gchar *const elements[][3] = {
    {"bayerunpack", "rggb12p", "video/x-bayer"}, {"bayerpack", "rggb", "video/x-bayer"},
    {"bayerconvert", "rggb12p", "video/x-raw"}, {"dngenc", "rggb12p", "image/x-adobe-dng"},
  };
  static const gchar *const aspects[][2] = { {"", "1/1"}, {",pixel-aspect-ratio=4/3", "4/3"} };

  for (guint i = 0; i < G_N_ELEMENTS (elements) * 2; i++) {
    const gchar *const *element = elements[i / 2];
    g_autofree gchar *downstream = g_strconcat (element[2], ",pixel-aspect-ratio=[1/2147483647,2147483647/1],"
        "interlace-mode={interleaved,progressive}", NULL);
    g_autofree gchar *text = g_strconcat (element[2], ",interlace-mode=progressive,pixel-aspect-ratio=", aspects[i % 2][1], NULL);
    g_autoptr (Rig) rig = rig_new (element[0], NULL, downstream);
    g_autoptr (GstCaps) want = gst_caps_from_string (text), got = NULL;

    rig_set_input (rig, (Frame) { element[1], 64, 4, 0, 0 }, aspects[i % 2][0]);
    got = gst_pad_get_current_caps (rig->harness->sinkpad);
    fail_unless (got && gst_caps_is_subset (got, want), "%s gave %s", element[0], got ? gst_caps_to_string (got) : "nothing");
  }
}

TEST (upstream_renegotiates)
{
  Frame frames[] = { raw12, {"rggb12p", 128, 6, 0, 0}, {"bggr10p", 30, 6, 64, 0}, {"bggr10lsb", 30, 6, 0, 0}, raw12 };
  const gchar *outputs[] = { "rggb12le", "rggb12le", "bggr10le", "bggr10le", "rggb12le" };
  g_autoptr (Rig) rig = rig_new ("bayerunpack", NULL, NULL);

  for (guint i = 0; i < G_N_ELEMENTS (frames); i++) {
    rig_set_input (rig, frames[i], "");
    rig_check (rig, frames[i], outputs[i]);
  }
}

TEST (downstream_renegotiates)
{
  static const gchar *const outputs[] = { "rggb", "rggb16be", "rggb12le", "rggb" };
  Frame in = { "rggb12le", 64, 4, 0, 0 };
  g_autoptr (Rig) rig = rig_for ("bayerunpack", in, NULL);

  for (guint i = 0; i < G_N_ELEMENTS (outputs); i++) {
    gst_harness_set_sink_caps (rig->harness, gst_caps_new_simple ("video/x-bayer", "format", G_TYPE_STRING, outputs[i], NULL));
    rig_check (rig, in, outputs[i]);
  }
}

TEST (crop_changes_while_playing)
{
  static const struct { gint left, right, top, bottom; const gchar *out; } crops[] = {
    {0, 0, 0, 0, "rggb12le"}, {2, 0, 0, 0, "rggb12le"}, {0, 2, 0, 0, "rggb12le"}, {1, 1, 0, 0, "grbg12le"},
    {0, 0, 1, 2, "gbrg12le"}, {63, 0, 3, 0, "bggr12le"}, {0, 0, 0, 0, "rggb12le"},
  };
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw12, NULL);

  for (guint i = 0; i < G_N_ELEMENTS (crops); i++) {
    g_object_set (rig->element, "crop-left", crops[i].left, "crop-right", crops[i].right,
        "crop-top", crops[i].top, "crop-bottom", crops[i].bottom, NULL);
    rig_check (rig, raw12, crops[i].out);
  }
}

TEST (takes_dmabuf_caps_and_gives_plain_memory)
{
  g_autoptr (Rig) rig = rig_new ("bayerunpack", "video/x-bayer(memory:DMABuf),format=rggb12p,width=64,height=4,framerate=30/1",
      "video/x-bayer,format=rggb");

  fail_unless (pad_allows (rig->harness->srcpad, "video/x-bayer(memory:DMABuf),format=rggb10p"));
  fail_if (pad_allows (rig->harness->srcpad, "video/x-bayer(memory:DMABuf),format=bggr10p"));
  rig_check (rig, raw12, "rggb");
}

TEST (a_stride_in_downstreams_caps_is_honoured)
{
  static const struct { const gchar *element, *in, *out, *field; gsize stride; } cases[] = {
    {"bayerpack", "rggb10le", "rggb10p", "832", 832}, {"bayerpack stride=832", "rggb10le", "rggb10p", "832", 832},
    {"bayerpack", "rggb10le", "rggb10p", "[1,4096]", 800}, {"bayerunpack", "rggb10p", "rggb10le", "1344", 1344},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *out = g_strdup_printf ("video/x-bayer,format=%s,stride=%s", cases[i].out, cases[i].field);
    Frame in = { cases[i].in, 640, 4, 0, 0 };
    g_autoptr (Rig) rig = rig_for (cases[i].element, in, out);

    rig_check (rig, in, cases[i].out);
    assert_equals_int (rig_output (rig).stride, cases[i].stride);
  }
}

TEST (is_linked_late)
{
  g_autoptr (Rig) rig = rig_new ("bayerunpack", NULL, NULL);
  GstPad *out = rig->element->srcpads->data;

  gst_pad_unlink (out, rig->harness->sinkpad);
  rig_set_input (rig, raw12, "");
  assert_equals_int (rig_push_bytes (rig, frame_size (raw12)), GST_FLOW_NOT_LINKED);
  assert_equals_int (gst_pad_link (out, rig->harness->sinkpad), GST_PAD_LINK_OK);
  rig_check (rig, raw12, "rggb12le");
}

/* bayer2rgb takes 8 bits alone before GStreamer 1.24. */
TEST (bayer2rgb_gets_the_deepest_that_it_takes)
{
  gboolean is_deep = gst_registry_check_feature_version (gst_registry_get (), "bayer2rgb", 1, 24, 0);
  /* Rows of red 0x234 and green 0x89a, and of green and blue 0xcde. */
  static const guint8 groups[2][3] = { {0x23, 0x89, 0xa4}, {0x89, 0xcd, 0xea} };
  static const guint rgb[] = { 0x234, 0x89a, 0xcde };

  /* bayer2rgb crashes on an odd width, whatever feeds it. */
  for (gint width = 16; width < 24; width += 2) {
    g_autofree gchar *caps = frame_caps ((Frame) { "rggb12p", width, 8, 0, 0 }, "");
    /* Some releases of bayer2rgb need the pool of a videoconvert that has work to do. */
    g_autoptr (Run) run = run_new ("appsrc name=in caps=%s ! bayerunpack name=unpack ! bayer2rgb ! video/x-raw,format=%s ! "
        "videoconvert ! video/x-raw,format=%s", caps, is_deep ? "RGBA64_LE" : "RGBA", is_deep ? "ARGB64" : "ARGB");
    gsize row_groups = width / 2;
    g_autoptr (GstBuffer) in = gst_buffer_new_allocate (NULL, 8 * 3 * row_groups, NULL);
    g_autoptr (GstSample) sample = NULL;
    g_autoptr (GstCaps) between = NULL;
    GstFlowReturn flow;

    for (gsize i = 0; i < 8 * row_groups; i++)
      gst_buffer_fill (in, 3 * i, groups[i / row_groups % 2], 3);
    g_signal_emit_by_name (run_element (run, "in"), "push-buffer", in, &flow);
    sample = run_pull (run);
    between = gst_pad_get_current_caps (run_element (run, "unpack")->srcpads->data);
    assert_equals_string (frame_from_caps (between).format, is_deep ? "rggb12le" : "rggb");

    /* Its last row mixes in a wrong neighbour. */
    for (gint i = 0; i < 7 * width * 4; i++) {
      guint16 value = 0;

      if (i % 4 == 0)
        continue;
      gst_buffer_extract (gst_sample_get_buffer (sample), i << is_deep, &value, 1 << is_deep);
      if (is_deep)
        fail_unless (ABS (GUINT16_FROM_LE (value) - rgb[i % 4 - 1] * 65535.0 / 4095) < 16, "%d: %d is %#x", width, i, value);
      else
        assert_equals_int (value, rgb[i % 4 - 1] >> 4);
    }
  }
}

TESTS_MAIN (loses_nothing_where_downstream_allows, mono_leaves_as_grey, downstream_steers_upstream,
    upstream_limits_downstream, a_filter_steers_a_real_source, other_fields_are_kept,
    what_only_downstream_brings_up_gets_its_usual_value, upstream_renegotiates,
    downstream_renegotiates, crop_changes_while_playing, takes_dmabuf_caps_and_gives_plain_memory,
    a_stride_in_downstreams_caps_is_honoured, is_linked_late, bayer2rgb_gets_the_deepest_that_it_takes)
